# It uses nothing of the library, so the lattice programs stay plain MPI.
pms_layer(files SOURCES draft.cpp output.cpp text.cpp)
target_link_libraries(pms_files PRIVATE Iconv::Iconv)
pms_share(python pms_files/__init__.py pms_files/draft.py pms_files/output.py)
