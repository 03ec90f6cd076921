// The tool interface, MPI_T. There are no variables, categories or events, which the standard
// allows. Its calls return their errors and never use a handler, and they need no MPI_Init.
#include <algorithm>
#include <list>
#include <mutex>

#include "mpi.h"

namespace {

struct ToolState {
  std::mutex mutex;
  int users = 0;
  std::list<char> sessions;  // A session is the address of an element.

  auto find(MPI_T_pvar_session session) {
    return std::ranges::find_if(
        sessions, [session](char& each) { return static_cast<void*>(&each) == session; });
  }
};

// Never destroyed: a program's own static destructors may still call MPI.
ToolState& tool_state() {
  static auto& state = *new ToolState;
  return state;
}

template <class Body>
int with_tools(Body body) {
  const std::lock_guard lock(tool_state().mutex);
  return tool_state().users > 0 ? body(tool_state()) : MPI_T_ERR_NOT_INITIALIZED;
}

int answer(int code) {
  return with_tools([code](ToolState& /*state*/) { return code; });
}

int answer_zero(int* result) {
  const int code = answer(result != nullptr ? MPI_SUCCESS : MPI_T_ERR_INVALID);
  if (code == MPI_SUCCESS) *result = 0;
  return code;
}

int answer_in(MPI_T_pvar_session session, int code) {
  return with_tools([&](ToolState& state) {
    return state.find(session) != state.sessions.end() ? code : MPI_T_ERR_INVALID_SESSION;
  });
}

int act_on(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return answer_in(session,
                   handle == MPI_T_PVAR_ALL_HANDLES ? MPI_SUCCESS : MPI_T_ERR_INVALID_HANDLE);
}

int no_such_index() { return answer(MPI_T_ERR_INVALID_INDEX); }
int no_such_name() { return answer(MPI_T_ERR_INVALID_NAME); }
int no_such_handle() { return answer(MPI_T_ERR_INVALID_HANDLE); }

}  // namespace

int PMPI_T_init_thread(int required, int* provided) {
  if (provided == nullptr) return MPI_T_ERR_INVALID;
  const std::lock_guard lock(tool_state().mutex);
  ++tool_state().users;
  *provided = required;
  return MPI_SUCCESS;
}

int PMPI_T_finalize() {
  return with_tools([](ToolState& state) {
    if (--state.users == 0) state.sessions.clear();
    return MPI_SUCCESS;
  });
}

int PMPI_T_pvar_session_create(MPI_T_pvar_session* session) {
  return with_tools([session](ToolState& state) {
    if (session == nullptr) return MPI_T_ERR_INVALID;
    *session = reinterpret_cast<MPI_T_pvar_session>(&state.sessions.emplace_back());
    return MPI_SUCCESS;
  });
}

int PMPI_T_pvar_session_free(MPI_T_pvar_session* session) {
  return with_tools([session](ToolState& state) {
    if (session == nullptr) return MPI_T_ERR_INVALID;
    if (state.find(*session) == state.sessions.end()) return MPI_T_ERR_INVALID_SESSION;
    state.sessions.erase(state.find(*session));
    *session = MPI_T_PVAR_SESSION_NULL;
    return MPI_SUCCESS;
  });
}

int PMPI_T_enum_get_info(MPI_T_enum, int*, char*, int*) { return no_such_handle(); }
int PMPI_T_enum_get_item(MPI_T_enum, int, int*, char*, int*) { return no_such_handle(); }
int PMPI_T_cvar_handle_free(MPI_T_cvar_handle*) { return no_such_handle(); }
int PMPI_T_cvar_read(MPI_T_cvar_handle, void*) { return no_such_handle(); }
int PMPI_T_cvar_write(MPI_T_cvar_handle, const void*) { return no_such_handle(); }
int PMPI_T_event_handle_free(MPI_T_event_registration, void*, MPI_T_event_free_cb_function*) {
  return no_such_handle();
}
int PMPI_T_event_handle_set_info(MPI_T_event_registration, MPI_Info) { return no_such_handle(); }
int PMPI_T_event_handle_get_info(MPI_T_event_registration, MPI_Info*) { return no_such_handle(); }
int PMPI_T_event_register_callback(MPI_T_event_registration, MPI_T_cb_safety, MPI_Info, void*,
                                   MPI_T_event_cb_function*) {
  return no_such_handle();
}
int PMPI_T_event_callback_set_info(MPI_T_event_registration, MPI_T_cb_safety, MPI_Info) {
  return no_such_handle();
}
int PMPI_T_event_callback_get_info(MPI_T_event_registration, MPI_T_cb_safety, MPI_Info*) {
  return no_such_handle();
}
int PMPI_T_event_set_dropped_handler(MPI_T_event_registration, MPI_T_event_dropped_cb_function*) {
  return no_such_handle();
}
int PMPI_T_event_read(MPI_T_event_instance, int, void*) { return no_such_handle(); }
int PMPI_T_event_copy(MPI_T_event_instance, void*) { return no_such_handle(); }
int PMPI_T_event_get_timestamp(MPI_T_event_instance, MPI_Count*) { return no_such_handle(); }
int PMPI_T_event_get_source(MPI_T_event_instance, int*) { return no_such_handle(); }

int PMPI_T_cvar_get_num(int* count) { return answer_zero(count); }
int PMPI_T_pvar_get_num(int* count) { return answer_zero(count); }
int PMPI_T_category_get_num(int* count) { return answer_zero(count); }
int PMPI_T_category_changed(int* stamp) { return answer_zero(stamp); }
int PMPI_T_source_get_num(int* count) { return answer_zero(count); }
int PMPI_T_event_get_num(int* count) { return answer_zero(count); }

int PMPI_T_cvar_get_index(const char*, int*) { return no_such_name(); }
int PMPI_T_category_get_index(const char*, int*) { return no_such_name(); }
int PMPI_T_pvar_get_index(const char*, int, int*) { return no_such_name(); }
int PMPI_T_event_get_index(const char*, int*) { return no_such_name(); }

int PMPI_T_cvar_get_info(int, char*, int*, int*, MPI_Datatype*, MPI_T_enum*, char*, int*, int*,
                         int*) {
  return no_such_index();
}
int PMPI_T_cvar_handle_alloc(int, void*, MPI_T_cvar_handle*, int*) { return no_such_index(); }
int PMPI_T_pvar_get_info(int, char*, int*, int*, int*, MPI_Datatype*, MPI_T_enum*, char*, int*,
                         int*, int*, int*, int*) {
  return no_such_index();
}
int PMPI_T_category_get_info(int, char*, int*, char*, int*, int*, int*, int*) {
  return no_such_index();
}
int PMPI_T_category_get_cvars(int, int, int*) { return no_such_index(); }
int PMPI_T_category_get_pvars(int, int, int*) { return no_such_index(); }
int PMPI_T_category_get_categories(int, int, int*) { return no_such_index(); }
int PMPI_T_source_get_info(int, char*, int*, char*, int*, MPI_T_source_order*, MPI_Count*,
                           MPI_Count*, MPI_Info*) {
  return no_such_index();
}
int PMPI_T_source_get_timestamp(int, MPI_Count*) { return no_such_index(); }
int PMPI_T_event_get_info(int, char*, int*, int*, MPI_Datatype*, MPI_Aint*, int*, MPI_T_enum*,
                          MPI_Info*, char*, int*, int*) {
  return no_such_index();
}
int PMPI_T_event_handle_alloc(int, void*, MPI_Info, MPI_T_event_registration*) {
  return no_such_index();
}
int PMPI_T_category_get_num_events(int, int*) { return no_such_index(); }
int PMPI_T_category_get_events(int, int, int*) { return no_such_index(); }

int PMPI_T_pvar_handle_alloc(MPI_T_pvar_session session, int, void*, MPI_T_pvar_handle*, int*) {
  return answer_in(session, MPI_T_ERR_INVALID_INDEX);
}
int PMPI_T_pvar_handle_free(MPI_T_pvar_session session, MPI_T_pvar_handle*) {
  return answer_in(session, MPI_T_ERR_INVALID_HANDLE);
}
int PMPI_T_pvar_read(MPI_T_pvar_session session, MPI_T_pvar_handle, void*) {
  return answer_in(session, MPI_T_ERR_INVALID_HANDLE);
}
int PMPI_T_pvar_readreset(MPI_T_pvar_session session, MPI_T_pvar_handle, void*) {
  return answer_in(session, MPI_T_ERR_INVALID_HANDLE);
}
int PMPI_T_pvar_write(MPI_T_pvar_session session, MPI_T_pvar_handle, const void*) {
  return answer_in(session, MPI_T_ERR_INVALID_HANDLE);
}

int PMPI_T_pvar_start(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return act_on(session, handle);
}
int PMPI_T_pvar_stop(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return act_on(session, handle);
}
int PMPI_T_pvar_reset(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return act_on(session, handle);
}
