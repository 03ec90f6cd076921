// Opening files, their views and their pointers.
#include <unistd.h>

#include <bit>

#include "api/collective_call.hpp"
#include "api/file_call.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

Ref<MPI_Errhandler>& pms::api::errhandler_of(MPI_File file) {
  static auto& of_null = *new Ref(MPI_ERRORS_RETURN);
  return Slot<MPI_File>::find(file) != nullptr ? unwrap(file).errhandler : of_null;
}

namespace {

File::Mode mode_from(int bits) {
  const auto has = [bits](int wanted) { return (bits & wanted) != 0; };
  if (std::popcount(
          static_cast<unsigned>(bits & (MPI_MODE_RDONLY | MPI_MODE_WRONLY | MPI_MODE_RDWR))) != 1) {
    fail(ErrorClass::access_mode, "the mode needs just one of MPI_MODE_RDONLY, _WRONLY and _RDWR");
  }
  if ((has(MPI_MODE_RDONLY) && has(MPI_MODE_CREATE | MPI_MODE_EXCL)) ||
      (has(MPI_MODE_RDWR) && has(MPI_MODE_SEQUENTIAL))) {
    fail(ErrorClass::access_mode, "the parts of the mode {:#x} contradict each other", bits);
  }
  return {!has(MPI_MODE_WRONLY), !has(MPI_MODE_RDONLY), has(MPI_MODE_CREATE),
          has(MPI_MODE_EXCL),    has(MPI_MODE_APPEND),  has(MPI_MODE_DELETE_ON_CLOSE)};
}

// Other libraries take a prefix that names the file system.
std::string path_from(const char* given) {
  const std::string_view path = present(given, "the file's name");
  for (const std::string_view prefix : {"ufs:", "nfs:", "lustre:", "gpfs:"}) {
    if (path.starts_with(prefix)) return std::string(path.substr(prefix.size()));
  }
  return std::string(path);
}

MPI_Offset sought(const File& file, MPI_Offset current, MPI_Offset offset, int whence) {
  if (whence == MPI_SEEK_SET) return not_negative(offset, "position");
  if (whence == MPI_SEEK_CUR) return not_negative(current + offset, "position");
  if (whence == MPI_SEEK_END) return not_negative(file.end_position() + offset, "position");
  fail(ErrorClass::argument, "{} is none of MPI_SEEK_SET, _CUR and _END", whence);
}

void check_file_or_null(MPI_File file) {
  if (file != MPI_FILE_NULL) unwrap(file);
}

}  // namespace

int PMPI_File_open(MPI_Comm comm, const char* path, int mode, MPI_Info info, MPI_File* file) {
  return enter(MPI_FILE_NULL, [&] {
    out(file) = MPI_FILE_NULL;
    check_hints(info);
    const File::Mode parsed = mode_from(mode);
    Team& team = intra(assemble(comm));
    if (std::ranges::count(from_every_rank(team, mode), mode) != team.size()) {
      fail(ErrorClass::not_same, "the ranks give different modes");
    }
    *file = wrap<MPI_File>(*subdivide(team, team.group()), path_from(path), parsed, mode,
                           errhandler_of(MPI_FILE_NULL));
  });
}

int PMPI_File_close(MPI_File* file) {
  return enter(file != nullptr ? *file : MPI_FILE_NULL, [&] {
    const Ref closing(out(file));
    *file = closing.slot().take_back();
    closing->file.close();
  });
}

int PMPI_File_delete(const char* path, MPI_Info info) {
  return enter(MPI_FILE_NULL, [&] {
    check_hints(info);
    if (unlink(path_from(path).c_str()) != 0) fail_on_file("delete", path);
  });
}

int PMPI_File_sync(MPI_File file) {
  return enter(file, [&] { file_of(file).sync(); });
}

int PMPI_File_set_size(MPI_File file, MPI_Offset bytes) {
  return enter(file, [&] { seekable(file).resize(not_negative(bytes, "size")); });
}

int PMPI_File_preallocate(MPI_File file, MPI_Offset bytes) {
  return enter(file, [&] { seekable(file).reserve(not_negative(bytes, "size")); });
}

int PMPI_File_get_size(MPI_File file, MPI_Offset* bytes) {
  return enter(file, [&] { out(bytes) = file_of(file).storage().size(); });
}

int PMPI_File_get_group(MPI_File file, MPI_Group* group) {
  return enter(file, [&] {
    MPI_Group& result = out(group);
    result = wrap<MPI_Group>(file_of(file).team().group());
  });
}

int PMPI_File_get_amode(MPI_File file, int* mode) {
  return enter(file, [&] { out(mode) = unwrap(file).mode; });
}

int PMPI_File_set_info(MPI_File file, MPI_Info info) {
  return enter(file, [&] {
    unwrap(file);
    check_hints(info);
  });
}

int PMPI_File_get_info(MPI_File file, MPI_Info* info) {
  return enter(file, [&] {
    unwrap(file);
    MPI_Info& hints_in_use = out(info);
    hints_in_use = wrap<MPI_Info>();
  });
}

int PMPI_File_set_atomicity(MPI_File file, int atomic) {
  return enter(file, [&] { file_of(file).set_atomic(atomic != 0); });
}

int PMPI_File_get_atomicity(MPI_File file, int* atomic) {
  return enter(file, [&] { out(atomic) = file_of(file).is_atomic(); });
}

int PMPI_File_set_view(MPI_File file, MPI_Offset start, MPI_Datatype unit, MPI_Datatype tile,
                       const char* format, MPI_Info info) {
  return enter(file, [&] {
    OpenFile& open = unwrap(file);
    check_hints(info);
    const std::string representation = present(format, "the representation");
    const auto is = [&](const char* name) { return strcasecmp(format, name) == 0; };
    if (!is("native") && !is("internal") && !is("external32")) {
      fail(ErrorClass::representation, "'{}' is none of native, internal and external32", format);
    }
    if (start == MPI_DISPLACEMENT_CURRENT && (open.mode & MPI_MODE_SEQUENTIAL) != 0) {
      barrier(open.file.team());
      start = open.file.offset_of(open.file.shared_pointer().advance(0));
    }
    open.file.set_view(start, *committed(unit).map, *committed(tile).map, is("external32"));
    open.start = start;
    open.unit = Ref(unit);
    open.tile = Ref(tile);
    open.representation = representation;
  });
}

int PMPI_File_get_view(MPI_File file, MPI_Offset* start, MPI_Datatype* unit, MPI_Datatype* tile,
                       char* format) {
  return enter(file, [&] {
    const OpenFile& open = unwrap(file);
    out(start) = open.start;
    copy_text(open.representation, format, MPI_MAX_DATAREP_STRING);
    out(unit) = open.unit.slot().hand_out();
    out(tile) = open.tile.slot().hand_out();
  });
}

int PMPI_File_seek(MPI_File file, MPI_Offset offset, int whence) {
  return enter(file, [&] {
    File& open = seekable(file);
    open.pointer = sought(open, open.pointer, offset, whence);
  });
}

int PMPI_File_seek_shared(MPI_File file, MPI_Offset offset, int whence) {
  return enter(file, [&] {
    File& open = seekable(file);
    barrier(open.team());
    open.seek_shared(sought(open, open.shared_pointer().advance(0), offset, whence));
  });
}

int PMPI_File_get_position(MPI_File file, MPI_Offset* offset) {
  return enter(file, [&] { out(offset) = seekable(file).pointer; });
}

int PMPI_File_get_position_shared(MPI_File file, MPI_Offset* offset) {
  return enter(file, [&] { out(offset) = file_of(file).shared_pointer().advance(0); });
}

int PMPI_File_get_byte_offset(MPI_File file, MPI_Offset offset, MPI_Offset* byte) {
  return enter(file,
               [&] { out(byte) = file_of(file).offset_of(not_negative(offset, "position")); });
}

int PMPI_File_get_type_extent(MPI_File file, MPI_Datatype type, MPI_Aint* extent) {
  return enter(file, [&] {
    file_of(file).check_type(*unwrap(type).map);
    out(extent) = unwrap(type).map->extent();
  });
}

int PMPI_File_create_errhandler(MPI_File_errhandler_function* function, MPI_Errhandler* created) {
  return enter([&] {
    MPI_Errhandler& result = out(created);
    result = wrap<MPI_Errhandler>(Errhandler{
        false, reinterpret_cast<Errhandler::Function*>(present(function, "the function")),
        Kind::file});
  });
}

int PMPI_File_set_errhandler(MPI_File file, MPI_Errhandler handler) {
  return enter(file, [&] {
    check_file_or_null(file);
    errhandler_of(file) = handler_for(Kind::file, handler);
  });
}

int PMPI_File_get_errhandler(MPI_File file, MPI_Errhandler* handler) {
  return enter(file, [&] {
    check_file_or_null(file);
    MPI_Errhandler& result = out(handler);
    result = errhandler_of(file).slot().hand_out();
  });
}

int PMPI_File_call_errhandler(MPI_File file, int code) {
  const char* call = __func__;
  return enter(file, [&] {
    check_file_or_null(file);
    deliver(CodedError(code, formatted("the program raised error {}", code)),
            *errhandler_of(file).slot(), file, call);
  });
}
