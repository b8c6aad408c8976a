"""The solid elements of other programs, split into tetrahedra, and where points lie among them."""
