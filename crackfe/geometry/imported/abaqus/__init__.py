"""The reader of ABAQUS and CalculiX input files."""
