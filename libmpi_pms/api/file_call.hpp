// What the entry points of MPI-IO share.
#pragma once

#include "api/arguments.hpp"
#include "io/file.hpp"
#include "io/outcome.hpp"

namespace pms::api {

struct OpenFile {
  OpenFile(Communicator comm, const std::string& path, File::Mode its_mode, int bits,
           const Ref<Errhandler>& handler)
      : file(std::move(comm), path, its_mode), mode(bits), errhandler(handler) {}

  File file;
  int mode;
  Ref<Errhandler> errhandler;
  MPI_Offset start = 0;
  Ref<Type> unit{MPI_BYTE}, tile{MPI_BYTE};
  std::string representation = "native";
  std::optional<std::size_t> begun;  // The bytes of a split collective that has not been ended.
};

inline File& file_of(MPI_File file) { return unwrap<OpenFile>(file).file; }

// Begins a collective call. `check` looks at all the arguments, and may return those that must be
// the same on all ranks.
template <class Check>
File& agree_on(MPI_File file, FileCall call, Check check) {
  agree(file_of(file).team(), call, [&] {
    if constexpr (std::is_void_v<decltype(check())>) {
      check();
      return Commons();  // GCC 16 crashes on braces here.
    } else {
      return check();
    }
  });
  return file_of(file);
}

// For the calls that need a position of their own.
inline File& seekable(MPI_File file) {
  if ((unwrap<OpenFile>(file).mode & MPI_MODE_SEQUENTIAL) != 0) {
    if_strict(file_of(file).team(),
              [] { fail(ErrorClass::unsupported, "the file is open with MPI_MODE_SEQUENTIAL"); });
  }
  return file_of(file);
}

inline MPI_Offset not_negative(MPI_Offset number, const char* what) {
  if (number < 0) fail(ErrorClass::argument, "the {} {} is negative", what, number);
  return number;
}

// The representation that a view names. Its value is `external32`, or else the data is stored as it
// is in memory.
Common representation_from(const char* name);
inline constexpr std::int64_t external32 = 2;

// MPI counts positions in units of the view, and a File in bytes.
inline std::int64_t position_in(const File& file, MPI_Offset units) {
  return checked_product(not_negative(units, "position"), file.unit_bytes());
}

}  // namespace pms::api
