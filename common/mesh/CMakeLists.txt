pms_layer(mesh
  SOURCES embedding.cpp grid.cpp mesh.cpp
  USES pms_base
  TESTS embedding_test.cpp grid_test.cpp mesh_test.cpp)
