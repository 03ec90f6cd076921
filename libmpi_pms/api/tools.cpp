// The tool interface, MPI_T. Its control variables are the entries of the table of choices, and it
// has nothing else. Its calls return their errors and never use a handler, and need no MPI_Init.
#include <algorithm>
#include <cstdio>
#include <list>
#include <mutex>

#include "api/arguments.hpp"
#include "choices/messages.hpp"
#include "choices/overrides.hpp"

using namespace pms;
using namespace pms::api;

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

// For a call whose arguments make no difference.
int answer(int code, auto... /*arguments*/) {
  return with_tools([code](ToolState& /*state*/) { return code; });
}

int answer_number(int* result, std::size_t number = 0) {
  const int code = answer(result != nullptr ? MPI_SUCCESS : MPI_T_ERR_INVALID);
  if (code == MPI_SUCCESS) *result = static_cast<int>(number);
  return code;
}

int answer_in(int code, MPI_T_pvar_session session, auto... /*arguments*/) {
  return with_tools([&](ToolState& state) {
    return state.find(session) != state.sessions.end() ? code : MPI_T_ERR_INVALID_SESSION;
  });
}

int act_on(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return answer_in(handle == MPI_T_PVAR_ALL_HANDLES ? MPI_SUCCESS : MPI_T_ERR_INVALID_HANDLE,
                   session);
}

// A handle of a variable, or of its enumeration, is the address of its entry.
template <class Body>
int with_choice(const void* handle, Body body) {
  const auto found = std::ranges::find(all_choices(), handle);
  if (found == all_choices().end()) return answer(MPI_T_ERR_INVALID_HANDLE);
  return with_tools([&](ToolState& /*state*/) { return body(**found); });
}

template <class Body>
int with_choice_at(int number, Body body) {
  if (number < 0 || number >= std::ssize(all_choices())) return answer(MPI_T_ERR_INVALID_INDEX);
  return with_choice(all_choices()[number], body);
}

// A caller passes null for what it does not want to know.
template <class T>
void return_value(T* into, std::type_identity_t<T> value) {
  if (into != nullptr) *into = value;
}

// The length is that of the whole text with its terminating zero, even if less fits.
int return_text(std::string_view text, char* into, int* length) {
  if (into != nullptr && length != nullptr && *length > 0) copy_text(text, into, *length);
  return_value(length, static_cast<int>(text.size()) + 1);
  return MPI_SUCCESS;
}

}  // namespace

int PMPI_T_init_thread(int required, int* provided) {
  if (provided == nullptr) return MPI_T_ERR_INVALID;
  const std::lock_guard lock(tool_state().mutex);
  try {
    read_choices_variable();
  } catch (const Error& error) {
    std::fprintf(stderr, "MPI_T_init_thread: %s\n", error.what());
    return MPI_T_ERR_CANNOT_INIT;
  }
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

int PMPI_T_cvar_get_num(int* count) { return answer_number(count, all_choices().size()); }

int PMPI_T_cvar_get_index(const char* name, int* number) {
  if (name == nullptr) return answer(MPI_T_ERR_INVALID);
  const auto found = std::ranges::find(all_choices(), std::string_view(name), &Choice::name);
  if (found == all_choices().end()) return answer(MPI_T_ERR_INVALID_NAME);
  return answer_number(number, found - all_choices().begin());
}

int PMPI_T_cvar_get_info(int number, char* name, int* name_length, int* verbosity,
                         MPI_Datatype* type, MPI_T_enum* items, char* description,
                         int* description_length, int* binding, int* scope) {
  return with_choice_at(number, [&](Choice& choice) {
    const bool is_limit = choice.rules.empty();
    return_value(verbosity, is_limit ? MPI_T_VERBOSITY_TUNER_DETAIL : MPI_T_VERBOSITY_TUNER_BASIC);
    return_value(type, is_limit ? MPI_UNSIGNED_LONG : MPI_INT);
    return_value(items, is_limit ? MPI_T_ENUM_NULL : reinterpret_cast<MPI_T_enum>(&choice));
    return_value(binding, MPI_T_BIND_NO_OBJECT);
    return_value(scope, MPI_T_SCOPE_ALL_EQ);
    return_text(choice.name, name, name_length);
    return return_text(formatted("{} ({})", choice.meaning, allowed_values(choice)), description,
                       description_length);
  });
}

int PMPI_T_enum_get_info(MPI_T_enum items, int* count, char* name, int* name_length) {
  return with_choice(items, [&](const Choice& choice) {
    return_value(count, static_cast<int>(algorithms_of(choice).size()));
    return return_text(choice.name, name, name_length);
  });
}

int PMPI_T_enum_get_item(MPI_T_enum items, int number, int* value, char* name, int* name_length) {
  return with_choice(items, [&](const Choice& choice) {
    const std::vector<Algorithm> all = algorithms_of(choice);
    if (number < 0 || number >= std::ssize(all)) return MPI_T_ERR_INVALID_INDEX;
    return_value(value, static_cast<int>(all[number]));
    return return_text(algorithm_names[static_cast<int>(all[number])], name, name_length);
  });
}

int PMPI_T_cvar_handle_alloc(int number, void* /*object*/, MPI_T_cvar_handle* handle, int* count) {
  return with_choice_at(number, [&](Choice& choice) {
    if (handle == nullptr) return MPI_T_ERR_INVALID;
    *handle = reinterpret_cast<MPI_T_cvar_handle>(&choice);
    return_value(count, 1);
    return MPI_SUCCESS;
  });
}

int PMPI_T_cvar_handle_free(MPI_T_cvar_handle* handle) {
  return with_choice(handle != nullptr ? *handle : nullptr, [&](const Choice& /*choice*/) {
    *handle = MPI_T_CVAR_HANDLE_NULL;
    return MPI_SUCCESS;
  });
}

int PMPI_T_cvar_read(MPI_T_cvar_handle handle, void* value) {
  return with_choice(handle, [&](const Choice& choice) {
    choice.rules.empty() ? return_value(static_cast<unsigned long*>(value), choice.value)
                         : return_value(static_cast<int*>(value), static_cast<int>(choice.value));
    return value != nullptr ? MPI_SUCCESS : MPI_T_ERR_INVALID;
  });
}

int PMPI_T_cvar_write(MPI_T_cvar_handle handle, const void* value) {
  const GlobalLock lock(true);  // The progress thread may be running a collective.
  return with_choice(handle, [&](Choice& choice) {
    if (are_message_choices_fixed && std::ranges::count(message_choices().table, &choice) != 0)
      return MPI_T_ERR_CVAR_SET_NEVER;
    if (value == nullptr) return MPI_T_ERR_INVALID;
    const std::size_t number = choice.rules.empty() ? *static_cast<const unsigned long*>(value)
                                                    : *static_cast<const int*>(value);
    return set_choice(choice, number) ? MPI_SUCCESS : MPI_T_ERR_INVALID;
  });
}

PMS_FORWARD(PMPI_T_event_handle_free, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_handle_set_info, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_handle_get_info, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_register_callback, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_callback_set_info, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_callback_get_info, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_set_dropped_handler, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_read, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_copy, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_get_timestamp, answer, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_event_get_source, answer, MPI_T_ERR_INVALID_HANDLE)

int PMPI_T_pvar_get_num(int* count) { return answer_number(count); }
int PMPI_T_category_get_num(int* count) { return answer_number(count); }
int PMPI_T_category_changed(int* stamp) { return answer_number(stamp); }
int PMPI_T_source_get_num(int* count) { return answer_number(count); }
int PMPI_T_event_get_num(int* count) { return answer_number(count); }

PMS_FORWARD(PMPI_T_category_get_index, answer, MPI_T_ERR_INVALID_NAME)
PMS_FORWARD(PMPI_T_pvar_get_index, answer, MPI_T_ERR_INVALID_NAME)
PMS_FORWARD(PMPI_T_event_get_index, answer, MPI_T_ERR_INVALID_NAME)

PMS_FORWARD(PMPI_T_pvar_get_info, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_category_get_info, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_category_get_cvars, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_category_get_pvars, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_category_get_categories, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_source_get_info, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_source_get_timestamp, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_event_get_info, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_event_handle_alloc, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_category_get_num_events, answer, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_category_get_events, answer, MPI_T_ERR_INVALID_INDEX)

PMS_FORWARD(PMPI_T_pvar_handle_alloc, answer_in, MPI_T_ERR_INVALID_INDEX)
PMS_FORWARD(PMPI_T_pvar_handle_free, answer_in, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_pvar_read, answer_in, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_pvar_readreset, answer_in, MPI_T_ERR_INVALID_HANDLE)
PMS_FORWARD(PMPI_T_pvar_write, answer_in, MPI_T_ERR_INVALID_HANDLE)

PMS_FORWARD(PMPI_T_pvar_start, act_on)
PMS_FORWARD(PMPI_T_pvar_stop, act_on)
PMS_FORWARD(PMPI_T_pvar_reset, act_on)
