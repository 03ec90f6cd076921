/* A library with nothing in it. Only its soname and the library that it needs matter. */
typedef int NothingDefined;
