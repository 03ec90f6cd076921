// Sessions, their process sets, and the communicators that are made from groups alone.
#include <strings.h>

#include "api/arguments.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

namespace {

constexpr std::array process_sets{"mpi://WORLD", "mpi://SELF"};
constexpr auto thread_levels = std::to_array<std::pair<int, const char*>>({
    {MPI_THREAD_SINGLE, "MPI_THREAD_SINGLE"},
    {MPI_THREAD_FUNNELED, "MPI_THREAD_FUNNELED"},
    {MPI_THREAD_SERIALIZED, "MPI_THREAD_SERIALIZED"},
    {MPI_THREAD_MULTIPLE, "MPI_THREAD_MULTIPLE"},
});
using ThreadLevel = decltype(thread_levels)::value_type;

// For a call that is given the handler for its errors.
template <class Object, class Body>
int reporting_to(MPI_Errhandler handler, Body body, const char* call = __builtin_FUNCTION()) {
  try {
    body();
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    // The predefined handlers have no objects until the runtime has started.
    auto* slot = Slot<Errhandler>::find(handler);
    const Errhandler given = slot != nullptr ? **slot : Errhandler{handler != MPI_ERRORS_RETURN};
    const bool suits = given.function == nullptr || given.owner == Traits<Object>::kind;
    return deliver<Object>(error, suits ? given : Errhandler{true}, Traits<Object>::null(), call);
  }
}

int thread_level_in(MPI_Info info) {
  const std::string name = hint(info, "thread_level").value_or(thread_levels.back().second);
  const auto* level = std::ranges::find(thread_levels, name, &ThreadLevel::second);
  if (level == thread_levels.end())
    fail(ErrorClass::info_value, "the thread_level '{}' is not an MPI_THREAD level", name);
  return level->first;
}

Group members_of(const char* name) {
  if (strcasecmp(present(name, "the name"), process_sets[0]) == 0)
    return Group::world(running->job.size());
  if (strcasecmp(name, process_sets[1]) == 0) return Group({running->job.rank()});
  fail(ErrorClass::argument, "'{}' is not a process set; there are {} and {}", name,
       process_sets[0], process_sets[1]);
}

// Every rank must come to the same number, whatever its libraries are. This is FNV-1a.
int tag_for(const char* text) {
  const std::string_view letters = present(text, "the tag");
  if (letters.size() >= MPI_MAX_STRINGTAG_LEN)
    fail(ErrorClass::argument, "a tag has up to {} characters", MPI_MAX_STRINGTAG_LEN - 1);
  std::uint32_t hash = 2166136261;
  for (const unsigned char letter : letters) hash = (hash ^ letter) * 16777619;
  return static_cast<int>(hash & INT32_MAX);
}

// `make` is given a communicator of all ranks, and returns the new one if this rank is in it.
template <class Make>
int make_from(MPI_Group group, MPI_Info info, MPI_Errhandler handler, MPI_Comm* created, Make make,
              const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    MPI_Comm& result = out(created) = MPI_COMM_NULL;
    check_hints(info);
    const Ref<Errhandler> errhandler = handler_for(Kind::comm, handler);
    const Ref<Group> members(group);
    if (std::optional<Communicator> comm =
            make(Communicator::private_world(running->messenger), *members.slot()))
      result = wrap<Comm>(std::move(*comm), errhandler, members->session);
  };
  int code = MPI_SUCCESS;
  const int entered = enter([&] { code = reporting_to<Comm>(handler, body, call); }, call);
  return entered != MPI_SUCCESS ? entered : code;
}

WorldRank leader_of(const Group& group, int leader) {
  if (leader < 0 || leader >= group.size())
    fail(ErrorClass::rank, "the leader {} is not in a group of {}", leader, group.size());
  return group[leader];
}

}  // namespace

int PMPI_Session_init(MPI_Info info, MPI_Errhandler handler, MPI_Session* created) {
  const GlobalLock lock(true);
  return reporting_to<Session>(handler, [&] {
    static int sessions = 0;
    MPI_Session& result = out(created) = MPI_SESSION_NULL;
    const int level = thread_level_in(info);
    acquire_runtime(level);
    try {
      result = wrap<Session>(Session{++sessions, level, handler_for(Kind::session, handler)});
    } catch (...) {
      release_runtime(User::session, "PMPI_Session_init");
      throw;
    }
  });
}

int PMPI_Session_finalize(MPI_Session* session) {
  if (session == nullptr) return enter([&] { out(session); });
  const int code = enter_on<Session>(*session, [&](const Session& ending) {
    if (const auto buffer = running->session_buffers.extract(ending.number))
      buffer.mapped()->flush();
    *session = Slot<Session>::of(*session).take_back();
  });
  return code != MPI_SUCCESS ? code : release_runtime(User::session);
}

int PMPI_Session_get_info(MPI_Session session, MPI_Info* info) {
  return enter_on<Session>(session, [&](const Session& own) {
    const char* level =
        std::ranges::find(thread_levels, own.thread_level, &ThreadLevel::first)->second;
    wrap_into<Info>(out(info),
                    Info{{"thread_level", level}, {"mpi_memory_alloc_kinds", "mpi,system"}});
  });
}

int PMPI_Session_get_num_psets(MPI_Session session, MPI_Info info, int* count) {
  return enter_on<Session>(session, [&](const Session& /*own*/) {
    check_hints(info);
    out(count) = process_sets.size();
  });
}

// With no room, it only tells how much the name needs.
int PMPI_Session_get_nth_pset(MPI_Session session, MPI_Info info, int number, int* room,
                              char* name) {
  return enter_on<Session>(session, [&](const Session& /*own*/) {
    check_hints(info);
    if (number < 0 || number >= std::ssize(process_sets))
      fail(ErrorClass::argument, "there is no process set number {} among {}", number,
           process_sets.size());
    if (out(room) < 0) fail(ErrorClass::argument, "a name cannot have {} characters", *room);
    if (*room > 0) copy_text(process_sets[number], name, *room);
    *room = narrowed(std::strlen(process_sets[number]) + 1);
  });
}

int PMPI_Session_get_pset_info(MPI_Session session, const char* name, MPI_Info* info) {
  return enter_on<Session>(session, [&](const Session& /*own*/) {
    wrap_into<Info>(out(info), Info{{"mpi_size", std::to_string(members_of(name).size())}});
  });
}

int PMPI_Group_from_session_pset(MPI_Session session, const char* name, MPI_Group* created) {
  return enter_on<Session>(session, [&](const Session& own) {
    wrap_into<Group>(out(created), members_of(name)).session = own.number;
  });
}

int PMPI_Comm_create_from_group(MPI_Group group, const char* tag, MPI_Info info,
                                MPI_Errhandler handler, MPI_Comm* created) {
  return make_from(group, info, handler, created,
                   [&](const Communicator& everyone, const Group& members) {
                     return form_among(everyone, members, tag_for(tag));
                   });
}

int PMPI_Intercomm_create_from_groups(MPI_Group group, int leader, MPI_Group remote_group,
                                      int remote_leader, const char* tag, MPI_Info info,
                                      MPI_Errhandler handler, MPI_Comm* created) {
  const auto make = [&](const Communicator& everyone,
                        const Group& members) -> std::optional<Communicator> {
    if (members.size() == 0 || remote_group == MPI_GROUP_EMPTY) return std::nullopt;
    std::optional<Bridge> bridge;
    if (leader_of(members, leader) == running->job.rank())
      bridge.emplace(Bridge{everyone, index(leader_of(unwrap<Group>(remote_group), remote_leader)),
                            tag_for(tag)});
    std::optional<Communicator> own = form_among(everyone, members, tag_for(tag));
    if (!own) fail(ErrorClass::group, "this rank is not in the local group");
    Team local(std::move(*own));
    return join(local, leader, bridge);
  };
  return make_from(group, info, handler, created, make);
}
