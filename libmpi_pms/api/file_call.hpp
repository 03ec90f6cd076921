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

template <>
struct Traits<OpenFile> : HasHandle<MPI_File, Kind::file, ErrorClass::file> {
  static constexpr const char* noun = "file";
  static MPI_File null() { return MPI_FILE_NULL; }
};

// The handler of an open file, or else that of MPI_FILE_NULL.
Ref<Errhandler>& errhandler_of(MPI_File file);

template <class Body>
int enter_on_file(MPI_File file, Body body, const char* call = __builtin_FUNCTION()) {
  const CallGuard guard;
  if (running == nullptr) return enter([] {}, call);
  const Ref<Errhandler> handler = errhandler_of(file);
  try {
    const ObservedCall observed({call});
    body();
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    return deliver<OpenFile>(error, *handler.slot(), file, call);
  }
}

inline File& file_of(MPI_File file) { return unwrap<OpenFile>(file).file; }

// Begins a collective call. `check` looks at all the arguments, and may return those that must be
// the same on all ranks.
template <class Check>
void agree_on(Team& team, FileCall call, Check check) {
  agree(team, call, [&] {
    if constexpr (std::is_void_v<decltype(check())>) {
      check();
      return Commons();  // GCC 16 crashes on braces here.
    } else {
      return check();
    }
  });
}

template <class Check>
File& agree_on(MPI_File file, FileCall call, Check check) {
  agree_on(file_of(file).team(), call, check);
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

// MPI counts positions in units of the view, and a File in bytes.
inline std::int64_t position_in(const File& file, MPI_Offset units) {
  return checked_product(not_negative(units, "position"), file.unit_bytes());
}

}  // namespace pms::api
