"""What acts in each step of an input file, by the rules of ABAQUS or of CalculiX."""
