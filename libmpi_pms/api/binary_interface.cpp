// What a program asks about the binary interface.
#include <bit>
#include <tuple>

#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

#ifdef MPI_ABI_VERSION
constexpr std::pair abi_version{MPI_ABI_VERSION, MPI_ABI_SUBVERSION};
#else
constexpr std::pair abi_version{-1, -1};
#endif

Info sizes_in_c() {
  return {{"mpi_aint_size", std::to_string(sizeof(MPI_Aint))},
          {"mpi_count_size", std::to_string(sizeof(MPI_Count))},
          {"mpi_offset_size", std::to_string(sizeof(MPI_Offset))}};
}

// Those of gfortran.
Info types_in_fortran() {
  Info info{{"mpi_logical_size", "4"},
            {"mpi_integer_size", "4"},
            {"mpi_real_size", "4"},
            {"mpi_double_precision_size", "8"}};
  for (const char* type :
       {"logical1", "logical2", "logical4", "logical8", "integer1", "integer2", "integer4",
        "integer8", "real4", "real8", "real16", "complex8", "complex16", "complex32",
        "double_complex", "integer16", "real2", "complex4"})
    info.emplace_back(formatted("mpi_{}_supported", type), "true");
#ifdef MPI_LOGICAL16
  info.emplace_back("mpi_logical16_supported", "true");
#else
  info.emplace_back("mpi_logical16_supported", "false");
#endif
  return info;
}

}  // namespace

int PMPI_Abi_get_version(int* version, int* subversion) {
  return enter_at_any_time([&] { std::tie(out(version), out(subversion)) = abi_version; });
}

int PMPI_Abi_get_info(MPI_Info* info) {
  return enter_at_any_time([&] { wrap_into<Info>(out(info), sizes_in_c()); });
}

// Which optional types a program has depends on its header, unless that is the standard one.
int PMPI_Abi_get_fortran_info(MPI_Info* info) {
  return enter_at_any_time([&] {
    MPI_Info& result = out(info);
    result = abi_version.first > 0 ? wrap<Info>(types_in_fortran()) : MPI_INFO_NULL;
  });
}

int PMPI_Abi_get_fortran_booleans(int bytes, void* truth, void* falsehood, int* is_set) {
  return enter_at_any_time([&] {
    if (bytes < 1 || bytes > 16 || (bytes & (bytes - 1)) != 0)
      fail(ErrorClass::argument, "no LOGICAL has {} bytes", bytes);
    out(is_set) = 1;
    std::memset(present(falsehood, "the false value"), 0, bytes);
    std::memset(present(truth, "the true value"), 0, bytes);
    static_cast<char*>(truth)[std::endian::native == std::endian::little ? 0 : bytes - 1] = 1;
  });
}

// Fortran's types are known from the start, and the standard has this code for saying so.
int PMPI_Abi_set_fortran_info(MPI_Info /*info*/) { return MPI_ERR_ABI; }
int PMPI_Abi_set_fortran_booleans(int /*bytes*/, void* /*truth*/, void* /*falsehood*/) {
  return MPI_ERR_ABI;
}
