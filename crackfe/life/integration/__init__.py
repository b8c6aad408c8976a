"""The integration of a life: by quadrature along one curve of K, or step by step in depth and length."""
