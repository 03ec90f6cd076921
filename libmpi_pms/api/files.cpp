// Opening files, their views and their pointers.
#include <algorithm>
#include <bit>
#include <filesystem>
#include <functional>
#include <numeric>

#include "api/collective_call.hpp"
#include "api/file_call.hpp"
#include "api/file_header_race.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

Ref<Errhandler>& pms::api::errhandler_of(MPI_File file) {
  static auto& of_null = *new Ref<Errhandler>(MPI_ERRORS_RETURN);
  return Slot<OpenFile>::find(file) != nullptr ? unwrap<OpenFile>(file).errhandler : of_null;
}

namespace {

constexpr std::array mode_bits{MPI_MODE_CREATE, MPI_MODE_RDONLY,          MPI_MODE_WRONLY,
                               MPI_MODE_RDWR,   MPI_MODE_DELETE_ON_CLOSE, MPI_MODE_UNIQUE_OPEN,
                               MPI_MODE_EXCL,   MPI_MODE_APPEND,          MPI_MODE_SEQUENTIAL};

// The same in every face, for ranks to compare.
int common_mode(int bits) {
  int mode = 0;
  for (std::size_t i = 0; i < mode_bits.size(); ++i)
    mode |= (bits & mode_bits[i]) != 0 ? 1 << i : 0;
  return mode;
}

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

// Open MPI lets the ranks differ in the bits of `own`. It and MPICH pass over unknown bits.
void agree_on_opening(Team& team, const char* path, int bits, MPI_Info info, MPI_File* file) {
  agree(team, FileCall::open, [&] {
    out(file);
    check_hints(info);
    path_from(path);
    mode_from(bits);
    constexpr int own =
        MPI_MODE_WRONLY | MPI_MODE_RDWR | MPI_MODE_CREATE | MPI_MODE_EXCL | MPI_MODE_UNIQUE_OPEN;
    return Commons{{{"the mode", common_mode(bits & ~own)}}};
  });
  if_strict(team, [&] {
    constexpr int known = std::reduce(mode_bits.begin(), mode_bits.end(), 0, std::bit_or());
    if ((bits & ~known) != 0)
      fail(ErrorClass::access_mode, "the mode {:#x} has bits that are no MPI_MODE", bits);
    agree(team, FileCall::open, [&] { return Commons{{{"the mode", common_mode(bits)}}}; });
  });
}

constexpr std::array whence_names{"MPI_SEEK_SET", "MPI_SEEK_CUR", "MPI_SEEK_END"};

Common whence_from(int whence) {
  constexpr std::array known{MPI_SEEK_SET, MPI_SEEK_CUR, MPI_SEEK_END};
  const auto* found = std::ranges::find(known, whence);
  if (found == known.end())
    fail(ErrorClass::argument, "{} is none of MPI_SEEK_SET, _CUR and _END", whence);
  return {"where to seek from", found - known.begin(), whence_names.data()};
}

std::int64_t sought(File& file, std::int64_t current, MPI_Offset offset, int whence) {
  whence_from(whence);
  const std::int64_t unit = file.unit_bytes();
  const MPI_Offset from = whence == MPI_SEEK_SET   ? 0
                          : whence == MPI_SEEK_CUR ? current / unit
                                                   : (file.end_position() + unit - 1) / unit;
  if (offset >= end_of_data / unit - from)
    fail(ErrorClass::argument, "the offset {} leads past the largest position, 2^62", offset);
  return position_in(file, from + offset) + (whence == MPI_SEEK_CUR ? current % unit : 0);
}

DatatypePtr map_in_file(const Type& type, bool is_external) {
  return is_external ? type.external : type.map;
}

File& agree_on_size(MPI_File file, FileCall call, MPI_Offset bytes) {
  return agree_on(file, call, [&] {
    seekable(file).check(Access::write);
    return Commons{{{"the size", not_negative(bytes, "size")}}};
  });
}

}  // namespace

int PMPI_File_open(MPI_Comm comm, const char* path, int mode, MPI_Info info, MPI_File* file) {
  return enter_on_file(MPI_FILE_NULL, [&] {
    if (file != nullptr) *file = MPI_FILE_NULL;
    Team& team = intra(checked_team(comm));
    const Team::Internal internal(team);
    agree_on_opening(team, path, mode, info, file);
    *file = wrap<OpenFile>(*subdivide(team, team.group()), path_from(path), mode_from(mode), mode,
                           errhandler_of(MPI_FILE_NULL));
  });
}

int PMPI_File_close(MPI_File* file) {
  return enter_on_file(file != nullptr ? *file : MPI_FILE_NULL, [&] {
    const Ref<OpenFile> closing(out(file));
    agree_on(*file, FileCall::close, [] {});
    *file = closing.slot().take_back();
    if ((closing->mode & MPI_MODE_RDONLY) == 0 && closing->start != 0) note_file_with_header();
    closing->file.close();
  });
}

int PMPI_File_delete(const char* path, MPI_Info info) {
  return enter_on_file(MPI_FILE_NULL, [&] {
    check_hints(info);
    const std::string name = path_from(path);
    delete_file(name.empty() ? name : std::filesystem::absolute(name).string());
  });
}

int PMPI_File_sync(MPI_File file) {
  return enter_on_file(file, [&] { agree_on(file, FileCall::sync, [] {}).sync(); });
}

int PMPI_File_set_size(MPI_File file, MPI_Offset bytes) {
  return enter_on_file(file, [&] { agree_on_size(file, FileCall::set_size, bytes).resize(bytes); });
}

int PMPI_File_preallocate(MPI_File file, MPI_Offset bytes) {
  return enter_on_file(file,
                       [&] { agree_on_size(file, FileCall::preallocate, bytes).reserve(bytes); });
}

int PMPI_File_get_size(MPI_File file, MPI_Offset* bytes) {
  return enter_on_file(file, [&] { out(bytes) = file_of(file).size(); });
}

int PMPI_File_get_group(MPI_File file, MPI_Group* group) {
  return enter_on_file(file, [&] { wrap_into<Group>(out(group), file_of(file).team().group()); });
}

int PMPI_File_get_amode(MPI_File file, int* mode) {
  return enter_on_file(file, [&] { out(mode) = unwrap<OpenFile>(file).mode; });
}

int PMPI_File_set_info(MPI_File file, MPI_Info info) {
  return enter_on_file(file,
                       [&] { agree_on(file, FileCall::set_info, [&] { check_hints(info); }); });
}

int PMPI_File_get_info(MPI_File file, MPI_Info* info) {
  return enter_on_file(file, [&] {
    unwrap<OpenFile>(file);
    wrap_into<Info>(out(info));
  });
}

int PMPI_File_set_atomicity(MPI_File file, int atomic) {
  return enter_on_file(file, [&] {
    const auto check = [&] { return Commons{{{"the flag", atomic != 0 ? 1 : 0}}}; };
    agree_on(file, FileCall::set_atomicity, check).set_atomic(atomic != 0);
  });
}

int PMPI_File_get_atomicity(MPI_File file, int* atomic) {
  return enter_on_file(file, [&] { out(atomic) = file_of(file).is_atomic(); });
}

int PMPI_File_set_view(MPI_File file, MPI_Offset start, MPI_Datatype unit, MPI_Datatype tile,
                       const char* format, MPI_Info info) {
  return enter_on_file(file, [&] {
    OpenFile& open = unwrap<OpenFile>(file);
    open.file.drop_view();
    const bool sequential = (open.mode & MPI_MODE_SEQUENTIAL) != 0;
    std::optional<File::Format> next;
    Ref next_unit = open.unit;
    Ref next_tile = open.tile;
    const auto make_format = [&] {
      next_unit = Ref<Type>(unit);
      next_tile = Ref<Type>(tile);
      const bool is_external = representation_from(format).value == external32;
      next.emplace(not_negative(start, "displacement"), *map_in_file(committed(unit), is_external),
                   *map_in_file(committed(tile), is_external), is_external);
    };
    agree_on(file, FileCall::set_view, [&] {
      check_hints(info);
      if (!sequential) make_format();
    });
    if (sequential) {
      const MPI_Offset current = open.file.settle_shared();
      all_or_none(open.file.team(), [&] {
        if (start == MPI_DISPLACEMENT_CURRENT) start = open.file.offset_of(current);
        make_format();
      });
    }
    if_strict(open.file.team(), [&] {
      agree_on(file, FileCall::set_view, [&] {
        const std::int64_t extent = map_in_file(committed(unit), next->external)->extent();
        return Commons{
            {representation_from(format), {"the extent of the elementary type", extent}}};
      });
    });
    open.file.set_view(std::move(*next));
    open.start = start;
    open.unit = next_unit;
    open.tile = next_tile;
    open.representation = format;
    // As under Open MPI, this error leaves the view in force: where the data belongs is clear.
    all_or_none(open.file.team(), [&] {
      const auto bytes = map_in_file(*open.tile.slot(), open.file.is_external())->size();
      if (bytes % open.file.unit_bytes() != 0) {
        fail(ErrorClass::type, "a file type of {} bytes is not made of units of {}", bytes,
             open.file.unit_bytes());
      }
    });
  });
}

int PMPI_File_get_view(MPI_File file, MPI_Offset* start, MPI_Datatype* unit, MPI_Datatype* tile,
                       char* format) {
  return enter_on_file(file, [&] {
    const OpenFile& open = unwrap<OpenFile>(file);
    out(start) = open.start;
    copy_text(open.representation, format, MPI_MAX_DATAREP_STRING);
    out(unit) = open.unit.slot().hand_out();
    out(tile) = open.tile.slot().hand_out();
  });
}

int PMPI_File_seek(MPI_File file, MPI_Offset offset, int whence) {
  return enter_on_file(file, [&] {
    File& open = seekable(file);
    open.pointer = sought(open, open.pointer, offset, whence);
  });
}

int PMPI_File_seek_shared(MPI_File file, MPI_Offset offset, int whence) {
  return enter_on_file(file, [&] {
    File& open = agree_on(file, FileCall::seek_shared, [&] {
      seekable(file);
      whence_from(whence);
    });
    if_strict(open.team(), [&] {
      agree_on(file, FileCall::seek_shared,
               [&] { return Commons{{whence_from(whence), {"the offset", offset}}}; });
    });
    const MPI_Offset current = open.settle_shared();
    MPI_Offset position = 0;
    all_or_none(open.team(), [&] { position = sought(open, current, offset, whence); });
    // The ranks may differ on where the file ends, and Open MPI lets their arguments differ.
    broadcast(open.team(), {&position, sizeof position}, 0);
    open.shift_shared(position - current);
  });
}

int PMPI_File_get_position(MPI_File file, MPI_Offset* offset) {
  return enter_on_file(file,
                       [&] { out(offset) = seekable(file).pointer / file_of(file).unit_bytes(); });
}

int PMPI_File_get_position_shared(MPI_File file, MPI_Offset* offset) {
  return enter_on_file(
      file, [&] { out(offset) = file_of(file).advance_shared(0) / file_of(file).unit_bytes(); });
}

int PMPI_File_get_byte_offset(MPI_File file, MPI_Offset offset, MPI_Offset* byte) {
  return enter_on_file(
      file, [&] { out(byte) = file_of(file).offset_of(position_in(file_of(file), offset)); });
}

int large::PMPI_File_get_type_extent(MPI_File file, MPI_Datatype type, CountResult extent) {
  return enter_on_file(file, [&] {
    extent.set(map_in_file(unwrap<Type>(type), file_of(file).is_external())->extent());
  });
}
