"""A folder for each method, with its Python and its Cython. Methods only propose."""
