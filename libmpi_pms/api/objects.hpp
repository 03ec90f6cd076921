// What each kind of handle stands for.
#pragma once

#include <map>
#include <string>

#include "api/handle.hpp"
#include "collective/team.hpp"
#include "comm/attributes.hpp"
#include "comm/pairings.hpp"
#include "message/attached_buffer.hpp"
#include "mpi.h"
#include "topology/graph.hpp"
#include "window/window.hpp"

namespace pms::api {

struct Comm;
struct Type;
struct Op;
struct Errhandler;
class Request;
struct Message;
struct OpenFile;
struct Window;
struct Session;
using Info = std::vector<std::pair<std::string, std::string>>;

template <class CType, Kind of_kind, ErrorClass if_invalid>
struct HasHandle {
  using Handle = CType;
  static constexpr Kind kind = of_kind;
  static constexpr ErrorClass error = if_invalid;
};

template <>
struct Traits<Comm> : HasHandle<MPI_Comm, Kind::comm, ErrorClass::communicator> {
  static constexpr const char* noun = "communicator";
  static MPI_Comm null() { return MPI_COMM_NULL; }
};
template <>
struct Traits<Type> : HasHandle<MPI_Datatype, Kind::type, ErrorClass::type> {
  static constexpr const char* noun = "datatype";
  static MPI_Datatype null() { return MPI_DATATYPE_NULL; }
};
template <>
struct Traits<Group> : HasHandle<MPI_Group, Kind::group, ErrorClass::group> {
  static constexpr const char* noun = "group";
  static MPI_Group null() { return MPI_GROUP_NULL; }
};
template <>
struct Traits<Op> : HasHandle<MPI_Op, Kind::op, ErrorClass::operation> {
  static constexpr const char* noun = "operator";
  static MPI_Op null() { return MPI_OP_NULL; }
};
template <>
struct Traits<Request> : HasHandle<MPI_Request, Kind::request, ErrorClass::request> {
  static constexpr const char* noun = "request";
  static MPI_Request null() { return MPI_REQUEST_NULL; }
};
template <>
struct Traits<Errhandler> : HasHandle<MPI_Errhandler, Kind::errhandler, ErrorClass::argument> {
  static constexpr const char* noun = "error handler";
  static MPI_Errhandler null() { return MPI_ERRHANDLER_NULL; }
};
template <>
struct Traits<Info> : HasHandle<MPI_Info, Kind::info, ErrorClass::info> {
  static constexpr const char* noun = "info object";
  static MPI_Info null() { return MPI_INFO_NULL; }
};
template <>
struct Traits<Message> : HasHandle<MPI_Message, Kind::message, ErrorClass::request> {
  static constexpr const char* noun = "message";
  static MPI_Message null() { return MPI_MESSAGE_NULL; }
};
template <>
struct Traits<OpenFile> : HasHandle<MPI_File, Kind::file, ErrorClass::file> {
  static constexpr const char* noun = "file";
  static MPI_File null() { return MPI_FILE_NULL; }
};
template <>
struct Traits<Window> : HasHandle<MPI_Win, Kind::window, ErrorClass::window> {
  static constexpr const char* noun = "window";
  static MPI_Win null() { return MPI_WIN_NULL; }
};
template <>
struct Traits<Session> : HasHandle<MPI_Session, Kind::session, ErrorClass::session> {
  static constexpr const char* noun = "session";
  static MPI_Session null() { return MPI_SESSION_NULL; }
};

struct Errhandler {
  using Function = void(void* handle, int* code, ...);

  bool fatal = false;
  Function* function = nullptr;
  Kind owner = Kind::none;     // What the function expects a handle of.
  bool takes_numbers = false;  // It is Fortran's.
};

inline Ref<Errhandler> handler_for(Kind owner, MPI_Errhandler handle) {
  const Errhandler& handler = unwrap<Errhandler>(handle);
  if (handler.function != nullptr && handler.owner != owner) {
    fail(ErrorClass::argument, "the error handler was made for another kind of object");
  }
  return Ref<Errhandler>(handle);
}

struct Comm {
  Comm(Communicator communicator, const Ref<Errhandler>& inherited, int its_session = 0)
      : team(std::make_unique<Team>(std::move(communicator))),
        errhandler(inherited),
        session(its_session) {}

  int topology() const {
    return grid ? MPI_CART : graph ? MPI_GRAPH : neighbours ? MPI_DIST_GRAPH : MPI_UNDEFINED;
  }
  void set_name(const std::string& given) { team->set_label(name = given); }

  std::unique_ptr<Team> team;
  Ref<Errhandler> errhandler;
  int session;  // That it derives from, or 0.
  std::optional<Grid> grid;
  std::shared_ptr<const Graph> graph;
  std::unique_ptr<Neighbourhood> neighbours;  // In any topology.
  std::string name;
  Attributes attributes;
  std::unique_ptr<AttachedBuffer> attached_buffer;   // Null unless it has one of its own.
  std::map<std::pair<int, int>, Pairings> pairings;  // By peer and tag.
  // Kept between collectives for their memory alone.
  std::vector<Buffer> sent_blocks, received_blocks;
  std::vector<std::size_t> part_ends;
};

// The handle for a communicator that was made from `parent`; null if there is none.
inline MPI_Comm wrap_child(const Comm& parent, std::optional<Communicator> child) {
  return child ? wrap<Comm>(std::move(*child), parent.errhandler, parent.session) : MPI_COMM_NULL;
}

struct Window {
  Window(RmaWindow::Registry& registry, Communicator comm, const WindowPlan& plan)
      : rma(registry, std::move(comm), plan) {}

  RmaWindow rma;
  Ref<Errhandler> errhandler{MPI_ERRORS_ARE_FATAL};
  std::string name;
  Info hints;
  Attributes attributes;
  // The predefined attributes are the addresses of these.
  MPI_Aint bytes = 0;
  int unit = 1, flavor = 0, model = MPI_WIN_UNIFIED;
};

struct Session {
  int number;
  int thread_level;
  Ref<Errhandler> errhandler;
};

// A message that a matched probe has set aside. Null if it is from MPI_PROC_NULL.
struct Message {
  UnexpectedMessage* unexpected;
  Ref<Comm> comm;
};

// The arguments that a datatype was made from, as MPI_Type_get_contents returns them.
struct TypeContents {
  int combiner = MPI_COMBINER_NAMED;
  std::vector<int> integers;
  std::vector<MPI_Aint> addresses;
  std::vector<Ref<Type>> types;
  std::vector<MPI_Count> large_counts;  // Only from a large-count call.
};

struct Type {
  DatatypePtr map;
  bool committed = false;
  Element element = Element::opaque;
  TypeContents contents;
  std::string name;
  Attributes attributes;
  // Where its bytes lie in an external32 file, or `map` itself if that is as in memory.
  // Displacements that were given in elements shrink with the elements, and those in bytes stay.
  DatatypePtr external;
};

struct Op {
  // Which arguments the function takes.
  enum class Binding : std::uint8_t { c, c_large, fortran, fortran_large };

  const char* name = nullptr;  // With `predefined`, unless there is a `function`.
  Operator predefined{};
  void (*function)() = nullptr;
  bool commutes = true;
  Binding binding = Binding::c;
};

template <class Object>
void free_with_attributes(HandleOf<Object>& handle) {
  const Ref object(freeable<Object>(handle));
  Slot<Object>& slot = object.slot();
  if (slot.is_last_copy()) slot->attributes.clear(&slot);
  // A delete function may itself have freed it.
  handle = slot.is_live() ? slot.take_back() : Traits<Object>::null();
}

// If the program's copy function fails, the duplicate is freed.
template <class Object>
void inherit_attributes(HandleOf<Object> original, HandleOf<Object>& duplicate) {
  try {
    const Ref<Object> source(original);
    unwrap<Object>(duplicate).attributes.copy_from(&source.slot(), source->attributes);
  } catch (...) {
    free_with_attributes<Object>(duplicate);
    throw;
  }
}

}  // namespace pms::api
