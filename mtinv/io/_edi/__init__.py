"""The SEG MT/EMAP Data Interchange Standard (EDI)."""
