"""The files of Egbert's EMTF and of its archive: Z files and EMTF XML."""
