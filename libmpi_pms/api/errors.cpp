// Error handlers, classes and texts.
#include <map>

#include "api/file_call.hpp"

using namespace pms;
using namespace pms::api;

int pms::api::last_used_code = MPI_ERR_LASTCODE;

namespace {

struct Meaning {
  int error_class;
  std::string text;
};

struct StandardClass {
  int code;
  const char* text;
  std::optional<ErrorClass> kind;  // If the layers below raise it.
};

constexpr auto standard_classes = std::to_array<StandardClass>({
    {MPI_SUCCESS, "MPI_SUCCESS: no error"},
    {MPI_ERR_BUFFER, "MPI_ERR_BUFFER: bad buffer address", ErrorClass::buffer},
    {MPI_ERR_COUNT, "MPI_ERR_COUNT: bad count", ErrorClass::count},
    {MPI_ERR_TYPE, "MPI_ERR_TYPE: bad datatype", ErrorClass::type},
    {MPI_ERR_TAG, "MPI_ERR_TAG: bad tag", ErrorClass::tag},
    {MPI_ERR_COMM, "MPI_ERR_COMM: bad communicator", ErrorClass::communicator},
    {MPI_ERR_RANK, "MPI_ERR_RANK: bad rank", ErrorClass::rank},
    {MPI_ERR_REQUEST, "MPI_ERR_REQUEST: bad request", ErrorClass::request},
    {MPI_ERR_ROOT, "MPI_ERR_ROOT: bad root", ErrorClass::root},
    {MPI_ERR_GROUP, "MPI_ERR_GROUP: bad group", ErrorClass::group},
    {MPI_ERR_OP, "MPI_ERR_OP: bad reduction operator", ErrorClass::operation},
    {MPI_ERR_TOPOLOGY, "MPI_ERR_TOPOLOGY: bad or missing topology", ErrorClass::topology},
    {MPI_ERR_DIMS, "MPI_ERR_DIMS: bad grid dimensions", ErrorClass::dimensions},
    {MPI_ERR_ARG, "MPI_ERR_ARG: bad argument", ErrorClass::argument},
    {MPI_ERR_UNKNOWN, "MPI_ERR_UNKNOWN: error of unknown kind"},
    {MPI_ERR_TRUNCATE, "MPI_ERR_TRUNCATE: the data does not fit the buffer", ErrorClass::truncated},
    {MPI_ERR_OTHER, "MPI_ERR_OTHER: error of no other class", ErrorClass::other},
    {MPI_ERR_INTERN, "MPI_ERR_INTERN: fault inside the library"},
    {MPI_ERR_IN_STATUS, "MPI_ERR_IN_STATUS: the statuses hold the errors"},
    {MPI_ERR_PENDING, "MPI_ERR_PENDING: the request has not completed"},
    {MPI_ERR_ACCESS, "MPI_ERR_ACCESS: no permission", ErrorClass::access},
    {MPI_ERR_AMODE, "MPI_ERR_AMODE: bad file access mode", ErrorClass::access_mode},
    {MPI_ERR_ASSERT, "MPI_ERR_ASSERT: bad assertion", ErrorClass::assertion},
    {MPI_ERR_BAD_FILE, "MPI_ERR_BAD_FILE: bad file name", ErrorClass::bad_file},
    {MPI_ERR_BASE, "MPI_ERR_BASE: bad base address"},
    {MPI_ERR_CONVERSION, "MPI_ERR_CONVERSION: a data conversion failed"},
    {MPI_ERR_DISP, "MPI_ERR_DISP: bad displacement", ErrorClass::displacement},
    {MPI_ERR_DUP_DATAREP, "MPI_ERR_DUP_DATAREP: the data representation exists already"},
    {MPI_ERR_FILE_EXISTS, "MPI_ERR_FILE_EXISTS: the file exists already", ErrorClass::file_exists},
    {MPI_ERR_FILE_IN_USE, "MPI_ERR_FILE_IN_USE: the file is open elsewhere"},
    {MPI_ERR_FILE, "MPI_ERR_FILE: bad file handle", ErrorClass::file},
    {MPI_ERR_INFO_KEY, "MPI_ERR_INFO_KEY: bad info key", ErrorClass::info_key},
    {MPI_ERR_INFO_NOKEY, "MPI_ERR_INFO_NOKEY: no such info key", ErrorClass::info_missing_key},
    {MPI_ERR_INFO_VALUE, "MPI_ERR_INFO_VALUE: bad info value", ErrorClass::info_value},
    {MPI_ERR_INFO, "MPI_ERR_INFO: bad info object", ErrorClass::info},
    {MPI_ERR_IO, "MPI_ERR_IO: input or output failed", ErrorClass::io},
    {MPI_ERR_KEYVAL, "MPI_ERR_KEYVAL: bad attribute key", ErrorClass::keyval},
    {MPI_ERR_LOCKTYPE, "MPI_ERR_LOCKTYPE: bad lock type", ErrorClass::lock_type},
    {MPI_ERR_NAME, "MPI_ERR_NAME: no such service name"},
    {MPI_ERR_NO_MEM, "MPI_ERR_NO_MEM: out of memory", ErrorClass::no_memory},
    {MPI_ERR_NOT_SAME, "MPI_ERR_NOT_SAME: the ranks passed different arguments",
     ErrorClass::not_same},
    {MPI_ERR_NO_SPACE, "MPI_ERR_NO_SPACE: the device is full", ErrorClass::no_space},
    {MPI_ERR_NO_SUCH_FILE, "MPI_ERR_NO_SUCH_FILE: the file does not exist",
     ErrorClass::no_such_file},
    {MPI_ERR_PORT, "MPI_ERR_PORT: bad port name"},
    {MPI_ERR_QUOTA, "MPI_ERR_QUOTA: the quota is used up", ErrorClass::quota},
    {MPI_ERR_READ_ONLY, "MPI_ERR_READ_ONLY: the file cannot be written", ErrorClass::read_only},
    {MPI_ERR_RMA_CONFLICT, "MPI_ERR_RMA_CONFLICT: accesses to a window conflict"},
    {MPI_ERR_RMA_ATTACH, "MPI_ERR_RMA_ATTACH: the memory cannot be attached",
     ErrorClass::rma_attach},
    {MPI_ERR_RMA_FLAVOR, "MPI_ERR_RMA_FLAVOR: the window is of the wrong flavor",
     ErrorClass::rma_flavor},
    {MPI_ERR_RMA_RANGE, "MPI_ERR_RMA_RANGE: the access is outside the window",
     ErrorClass::rma_range},
    {MPI_ERR_RMA_SHARED, "MPI_ERR_RMA_SHARED: the memory cannot be shared", ErrorClass::rma_shared},
    {MPI_ERR_RMA_SYNC, "MPI_ERR_RMA_SYNC: bad window synchronisation", ErrorClass::rma_sync},
    {MPI_ERR_SERVICE, "MPI_ERR_SERVICE: bad service name"},
    {MPI_ERR_SIZE, "MPI_ERR_SIZE: bad size", ErrorClass::size},
    {MPI_ERR_SPAWN, "MPI_ERR_SPAWN: processes could not be started"},
    {MPI_ERR_UNSUPPORTED_DATAREP,
     "MPI_ERR_UNSUPPORTED_DATAREP: the data representation is not supported",
     ErrorClass::representation},
    {MPI_ERR_UNSUPPORTED_OPERATION, "MPI_ERR_UNSUPPORTED_OPERATION: the call is not supported",
     ErrorClass::unsupported},
    {MPI_ERR_WIN, "MPI_ERR_WIN: bad window", ErrorClass::window},
    {MPI_ERR_PROC_ABORTED, "MPI_ERR_PROC_ABORTED: a process has aborted"},
    {MPI_ERR_SESSION, "MPI_ERR_SESSION: bad session", ErrorClass::session},
    {MPI_ERR_VALUE_TOO_LARGE, "MPI_ERR_VALUE_TOO_LARGE: the value does not fit its type"},
});
static_assert(std::ranges::count_if(standard_classes,
                                    [](auto each) { return each.kind.has_value(); }) ==
                  static_cast<int>(ErrorClass::window) + 1,
              "each ErrorClass needs a row");

std::map<int, Meaning>& added_codes() {
  static auto& codes = *new std::map<int, Meaning>;
  return codes;
}

Meaning meaning_of(int code) {
  for (const StandardClass& standard : standard_classes) {
    if (code == standard.code) return {code, standard.text};
  }
  if (code >= 0 && code <= MPI_ERR_LASTCODE) return {code, formatted("error class {}", code)};
  if (!added_codes().contains(code)) fail(ErrorClass::argument, "{} is not an error code", code);
  return added_codes()[code];
}

Meaning& added(int code) {
  if (!added_codes().contains(code))
    fail(ErrorClass::argument, "{} is not a code that the program added", code);
  return added_codes()[code];
}

void remove_added(int code, bool as_class) {
  if ((added(code).error_class == code) != as_class)
    fail(ErrorClass::argument, "{} is {}", code,
         as_class ? "a code, not a class" : "a class, not a code");
  if (!added(code).text.empty())
    fail(ErrorClass::argument, "{} still has a text; call MPI_Remove_error_string first", code);
  for (const auto& [other, meaning] : added_codes()) {
    if (other != code && meaning.error_class == code)
      fail(ErrorClass::argument, "the class {} still has the code {}", code, other);
  }
  added_codes().erase(code);
  last_used_code = added_codes().empty() ? MPI_ERR_LASTCODE : added_codes().rbegin()->first;
}

// A session's handler is made before the session.
template <class Function>
int create_handler(Kind owner, Function* function, MPI_Errhandler* created,
                   const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    auto* general = reinterpret_cast<Errhandler::Function*>(present(function, "the function"));
    wrap_into<Errhandler>(out(created), Errhandler{false, general, owner});
  };
  return owner == Kind::session ? enter_at_any_time(body, call) : enter(body, call);
}

template <class Object>
Ref<Errhandler>& handler_of(HandleOf<Object> handle) {
  if constexpr (std::is_same_v<Object, OpenFile>) {
    if (handle == MPI_FILE_NULL) return errhandler_of(handle);
  }
  return unwrap<Object>(handle).errhandler;
}

template <class Object>
int set_handler(HandleOf<Object> handle, MPI_Errhandler handler,
                const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    Ref<Errhandler>& own = handler_of<Object>(handle);
    own = handler_for(Traits<Object>::kind, handler);
  };
  return enter_for<Object>(handle, body, call);
}

template <class Object>
int get_handler(HandleOf<Object> handle, MPI_Errhandler* handler,
                const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    MPI_Errhandler& result = out(handler);
    result = handler_of<Object>(handle).slot().hand_out();
  };
  return enter_for<Object>(handle, body, call);
}

template <class Object>
int call_handler(HandleOf<Object> handle, int code, const char* call = __builtin_FUNCTION()) {
  const int own_code = enter_for<Object>(handle, [&] { handler_of<Object>(handle); }, call);
  const auto body = [code] {
    throw CodedError(code, formatted("the program raised error {}", code));
  };
  if (own_code == MPI_SUCCESS) enter_for<Object>(handle, body, call);
  return own_code;
}

}  // namespace

int pms::api::code_of(ErrorClass kind) {
  const auto* found =
      std::ranges::find(standard_classes, std::optional(kind), &StandardClass::kind);
  return found != standard_classes.end() ? found->code : MPI_ERR_INTERN;
}

PMS_FORWARD(PMPI_Comm_create_errhandler, create_handler, Kind::comm)
PMS_FORWARD(PMPI_Comm_set_errhandler, set_handler<Comm>)
PMS_FORWARD(PMPI_Comm_get_errhandler, get_handler<Comm>)
PMS_FORWARD(PMPI_Comm_call_errhandler, call_handler<Comm>)

PMS_FORWARD(PMPI_Errhandler_create, create_handler, Kind::comm)
PMS_FORWARD(PMPI_Errhandler_set, set_handler<Comm>)
PMS_FORWARD(PMPI_Errhandler_get, get_handler<Comm>)

int PMPI_Errhandler_free(MPI_Errhandler* handler) {
  return enter_at_any_time([&] { *handler = Slot<Errhandler>::of(out(handler)).take_back(); });
}

PMS_FORWARD(PMPI_File_create_errhandler, create_handler, Kind::file)
PMS_FORWARD(PMPI_File_set_errhandler, set_handler<OpenFile>)
PMS_FORWARD(PMPI_File_get_errhandler, get_handler<OpenFile>)
PMS_FORWARD(PMPI_File_call_errhandler, call_handler<OpenFile>)

PMS_FORWARD(PMPI_Win_create_errhandler, create_handler, Kind::window)
PMS_FORWARD(PMPI_Win_set_errhandler, set_handler<Window>)
PMS_FORWARD(PMPI_Win_get_errhandler, get_handler<Window>)
PMS_FORWARD(PMPI_Win_call_errhandler, call_handler<Window>)

PMS_FORWARD(PMPI_Session_create_errhandler, create_handler, Kind::session)
PMS_FORWARD(PMPI_Session_set_errhandler, set_handler<Session>)
PMS_FORWARD(PMPI_Session_get_errhandler, get_handler<Session>)
PMS_FORWARD(PMPI_Session_call_errhandler, call_handler<Session>)

int PMPI_Error_class(int code, int* error_class) {
  return enter_at_any_time([&] { out(error_class) = meaning_of(code).error_class; });
}

// Codes are plain classes, which programs compare them with. The cause comes from the last error.
int PMPI_Error_string(int code, char* text, int* length) {
  return enter_at_any_time([&] {
    std::string meaning = meaning_of(code).text;
    if (const std::string cause = last_message_for(code);
        !cause.empty() && code < MPI_ERR_LASTCODE) {
      meaning = meaning.substr(0, meaning.find(':')) + ": " + cause;
    }
    out(length) = copy_text(meaning, text, MPI_MAX_ERROR_STRING);
  });
}

int PMPI_Add_error_class(int* error_class) {
  return enter_at_any_time([&] {
    out(error_class) = ++last_used_code;
    added_codes()[last_used_code] = {last_used_code};
  });
}

int PMPI_Add_error_code(int error_class, int* code) {
  return enter_at_any_time([&] {
    if (meaning_of(error_class).error_class != error_class) {
      fail(ErrorClass::argument, "{} is a code, not a class", error_class);
    }
    out(code) = ++last_used_code;
    added_codes()[last_used_code] = {error_class};
  });
}

int PMPI_Add_error_string(int code, const char* text) {
  return enter_at_any_time([&] {
    Meaning& meaning = added(code);
    if (std::strlen(present(text, "the text")) >= MPI_MAX_ERROR_STRING) {
      fail(ErrorClass::argument, "the text is longer than MPI_MAX_ERROR_STRING allows");
    }
    meaning.text = text;
  });
}

int PMPI_Remove_error_class(int error_class) {
  return enter_at_any_time([&] { remove_added(error_class, true); });
}

int PMPI_Remove_error_code(int code) {
  return enter_at_any_time([&] { remove_added(code, false); });
}

int PMPI_Remove_error_string(int code) {
  return enter_at_any_time([&] { added(code).text.clear(); });
}
