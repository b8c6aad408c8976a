"""From drawings to ten-node tetrahedra, and questions about such a mesh."""
