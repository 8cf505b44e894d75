<?xml version="1.0" encoding="UTF-8"?>
<EM_TF>
  <Description>Magnetotelluric Transfer Functions</Description>
  <ProductId>S01</ProductId>
  <SubType>MT_TF</SubType>
  <Notes />
  <Tags>impedance,tipper</Tags>
  <Attachment />
  <Provenance>
    <CreatingApplication>mtinv 0.1.0</CreatingApplication>
  </Provenance>
  <Site>
    <Id>S01</Id>
    <Location datum="WGS84">
      <Latitude>46.5</Latitude>
      <Longitude>9.4</Longitude>
      <Elevation units="meters">1500.0</Elevation>
    </Location>
    <Orientation angle_to_geographic_north="0.0">orthogonal</Orientation>
  </Site>
  <ProcessingInfo>
    <SignConvention>exp(+ i\omega t)</SignConvention>
  </ProcessingInfo>
  <DataTypes>
    <DataType name="Z" type="complex" output="E" input="H" units="[mV/km]/[nT]">
      <Intention>primary data type</Intention>
      <Tag>impedance</Tag>
    </DataType>
    <DataType name="T" type="complex" output="H" input="H" units="[]">
      <Intention>primary data type</Intention>
      <Tag>tipper</Tag>
    </DataType>
  </DataTypes>
  <SiteLayout>
    <InputChannels ref="site" units="m">
      <Magnetic name="Hx" orientation="0.0" x="0.0" y="0.0" z="0.0" />
      <Magnetic name="Hy" orientation="90.0" x="0.0" y="0.0" z="0.0" />
    </InputChannels>
    <OutputChannels ref="site" units="m">
      <Magnetic name="Hz" orientation="0.0" x="0.0" y="0.0" z="0.0" />
      <Electric name="Ex" orientation="0.0" x="0.0" y="0.0" z="0.0" />
      <Electric name="Ey" orientation="90.0" x="0.0" y="0.0" z="0.0" />
    </OutputChannels>
  </SiteLayout>
  <Data count="3">
    <Period value="0.1" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">9.544273 7.200019000000001</value>
        <value name="Zxy" output="Ex" input="Hy">22.34953 21.96615</value>
        <value name="Zyx" output="Ey" input="Hx">-45.09838 -39.12745</value>
        <value name="Zyy" output="Ey" input="Hy">-9.544273 -7.200019000000001</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">1.425928</value>
        <value name="Zxy" output="Ex" input="Hy">1.425928</value>
        <value name="Zyx" output="Ey" input="Hx">1.425928</value>
        <value name="Zyy" output="Ey" input="Hy">1.425928</value>
      </Z.VAR>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">0.09999889 -0.0003333296</value>
        <value name="Ty" output="Hz" input="Hy">0.2999967 -0.0009999889</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">0.0001</value>
        <value name="Ty" output="Hz" input="Hy">0.0001</value>
      </T.VAR>
    </Period>
    <Period value="0.3162277320336795" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">6.218906 4.956742</value>
        <value name="Zxy" output="Ex" input="Hy">13.34136 11.22615</value>
        <value name="Zyx" output="Ey" input="Hx">-28.164170000000002 -23.04058</value>
        <value name="Zyy" output="Ey" input="Hy">-6.218906 -4.956742</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">0.5296355000000001</value>
        <value name="Zxy" output="Ex" input="Hy">0.5296355000000001</value>
        <value name="Zyx" output="Ey" input="Hx">0.5296355000000001</value>
        <value name="Zyy" output="Ey" input="Hy">0.5296355000000001</value>
      </Z.VAR>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">0.09998889 -0.001053975</value>
        <value name="Ty" output="Hz" input="Hy">0.2999667 -0.003161926</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">0.0001</value>
        <value name="Ty" output="Hz" input="Hy">0.0001</value>
      </T.VAR>
    </Period>
    <Period value="1.0" units="secs">
      <Z type="complex" size="2 2" units="[mV/km]/[nT]">
        <value name="Zxx" output="Ex" input="Hx">3.302224 3.388585</value>
        <value name="Zxy" output="Ex" input="Hy">9.258859 6.103396</value>
        <value name="Zyx" output="Ey" input="Hx">-17.12973 -14.180110000000003</value>
        <value name="Zyy" output="Ey" input="Hy">-3.302224 -3.388585</value>
      </Z>
      <Z.VAR type="real" size="2 2">
        <value name="Zxx" output="Ex" input="Hx">0.1978014</value>
        <value name="Zxy" output="Ex" input="Hy">0.1978014</value>
        <value name="Zyx" output="Ey" input="Hx">0.1978014</value>
        <value name="Zyy" output="Ey" input="Hy">0.1978014</value>
      </Z.VAR>
      <T type="complex" size="1 2" units="[]">
        <value name="Tx" output="Hz" input="Hx">0.09988901 -0.003329634</value>
        <value name="Ty" output="Hz" input="Hy">0.299667 -0.009988901</value>
      </T>
      <T.VAR type="real" size="1 2">
        <value name="Tx" output="Hz" input="Hx">0.0001</value>
        <value name="Ty" output="Hz" input="Hy">0.0001</value>
      </T.VAR>
    </Period>
  </Data>
  <PeriodRange min="0.1" max="1.0" />
</EM_TF>
