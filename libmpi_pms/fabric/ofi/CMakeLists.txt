pms_layer(ofi
  SOURCES adapters.cpp libfabric.cpp ofi_connections.cpp ofi_over_tcp.cpp
          packet.cpp provider.cpp provider_defaults.cpp rdm_endpoint.cpp rma_operations.cpp
  USES pms_tcp outside::libfabric ${CMAKE_DL_LIBS})
