// Attributes and names of communicators, datatypes and windows.
#include "api/attributes.hpp"

#include <climits>

#include "api/callback.hpp"

using namespace pms;
using namespace pms::api;

namespace {

template <class Object>
void make_key(int (*on_copy)(HandleOf<Object>, int, void*, void*, void*, int*),
              int (*on_delete)(HandleOf<Object>, int, void*, void*), int& key, void* state) {
  const int number = key = new_key_number();
  const auto copy = [=](void* owner, AttributeValue& value) -> std::optional<AttributeValue> {
    void* given = as_pointer(value);
    void* copied = nullptr;
    int keep = 0;
    if (face::is_duplicating_constant(reinterpret_cast<void*>(on_copy))) return value;
    if (on_copy != nullptr) {
      check_callback(run_callback(on_copy, handle_of_owner<Object>(owner), number, state, given,
                                  &copied, &keep),
                     "an attribute's copy function");
    }
    if (keep == 0) return std::nullopt;
    // A true duplicate keeps its form. The address of Fortran's integer would soon dangle.
    return copied == given ? value : AttributeValue(copied);
  };
  const auto drop = [=](void* owner, AttributeValue& value) {
    if (on_delete == nullptr) return;
    check_callback(
        run_callback(on_delete, handle_of_owner<Object>(owner), number, as_pointer(value), state),
        "an attribute's delete function");
  };
  add_key<Object>(number, {copy, drop});
}

template <class Object, class Copy, class Delete>
int create_key(Copy on_copy, Delete on_delete, int* key, void* state,
               const char* call = __builtin_FUNCTION()) {
  return enter([&] { make_key<Object>(on_copy, on_delete, out(key), state); }, call);
}

template <class Object>
int free_key(int* key, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    key_of<Object>(out(key));
    const auto entry = keys<Object>().find(std::exchange(*key, MPI_KEYVAL_INVALID));
    entry->second.until_freed.reset();
    if (entry->second.key.expired()) keys<Object>().erase(entry);
  };
  return enter(body, call);
}

std::optional<FoundAttribute> predefined_attribute(Comm& /*comm*/, int key) {
  static int largest_tag = INT_MAX;
  static int host = MPI_PROC_NULL;
  static int who_has_io = MPI_ANY_SOURCE;
  static int zero = 0;
  static int universe = running->job.size();
  static int program = running->job.program();
  switch (key) {
    case MPI_TAG_UB: return FoundAttribute{&largest_tag, largest_tag};
    case MPI_HOST: return FoundAttribute{&host, host};
    case MPI_IO: return FoundAttribute{&who_has_io, who_has_io};
    case MPI_WTIME_IS_GLOBAL: return FoundAttribute{&zero, zero};
    case MPI_APPNUM: return FoundAttribute{&program, program};
    case MPI_LASTUSEDCODE: return FoundAttribute{&last_used_code, last_used_code};
    case MPI_UNIVERSE_SIZE: return FoundAttribute{&universe, universe};
    default: return std::nullopt;
  }
}

std::optional<FoundAttribute> predefined_attribute(Type& /*type*/, int /*key*/) { return {}; }

std::optional<FoundAttribute> predefined_attribute(Window& window, int key) {
  void* base = window.rma.memory().part(window.rma.team().rank()).base;
  switch (key) {
    case MPI_WIN_BASE: return FoundAttribute{base, reinterpret_cast<MPI_Aint>(base)};
    case MPI_WIN_SIZE: return FoundAttribute{&window.bytes, window.bytes};
    case MPI_WIN_DISP_UNIT: return FoundAttribute{&window.unit, window.unit};
    case MPI_WIN_CREATE_FLAVOR: return FoundAttribute{&window.flavor, window.flavor};
    case MPI_WIN_MODEL: return FoundAttribute{&window.model, window.model};
    default: return std::nullopt;
  }
}

template <class Object>
int get_attribute(HandleOf<Object> owner, int key, void* value, int* found,
                  const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const auto stored = find_attribute<Object>(owner, key);
    out(found) = stored.has_value();
    if (stored) out(static_cast<void**>(value)) = stored->for_c;
  };
  return enter_for<Object>(owner, body, call);
}

template <class Object>
int delete_attribute(HandleOf<Object> owner, int key, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const Ref<Object> object(owner);
    object->attributes.erase(&object.slot(), key_of<Object>(key));
  };
  return enter_for<Object>(owner, body, call);
}

// Null handles have had names since MPI-4.1.
template <class Object>
int copy_name(HandleOf<Object> handle, const char* if_null, char* into) {
  return copy_text(handle == Traits<Object>::null() ? if_null : unwrap<Object>(handle).name, into,
                   MPI_MAX_OBJECT_NAME);
}

std::string name_from(const char* text) {
  const auto name = std::string_view(present(text, "the name")).substr(0, MPI_MAX_OBJECT_NAME - 1);
  return std::string(name.substr(0, name.find_last_not_of(' ') + 1));
}

}  // namespace

namespace pms::api {

template <class Object>
std::optional<FoundAttribute> find_attribute(HandleOf<Object> owner, int key) {
  Object& object = unwrap<Object>(owner);
  if (const auto predefined = predefined_attribute(object, key)) return predefined;
  AttributeValue* value = object.attributes.find(key_of<Object>(key));
  if (value == nullptr) return std::nullopt;
  return FoundAttribute{as_pointer(*value), as_integer(*value)};
}
template std::optional<FoundAttribute> find_attribute<Comm>(MPI_Comm, int);
template std::optional<FoundAttribute> find_attribute<Type>(MPI_Datatype, int);
template std::optional<FoundAttribute> find_attribute<Window>(MPI_Win, int);

}  // namespace pms::api

PMS_FORWARD(PMPI_Comm_create_keyval, create_key<Comm>)
PMS_FORWARD(PMPI_Comm_free_keyval, free_key<Comm>)
PMS_FORWARD(PMPI_Comm_set_attr, set_attribute<Comm>)
PMS_FORWARD(PMPI_Comm_get_attr, get_attribute<Comm>)
PMS_FORWARD(PMPI_Comm_delete_attr, delete_attribute<Comm>)

int PMPI_Comm_set_name(MPI_Comm comm, const char* name) {
  return enter(comm, [&] { unwrap<Comm>(comm).set_name(name_from(name)); });
}

int PMPI_Comm_get_name(MPI_Comm comm, char* name, int* length) {
  return enter(comm, [&] { out(length) = copy_name<Comm>(comm, "MPI_COMM_NULL", name); });
}

PMS_FORWARD(PMPI_Keyval_create, create_key<Comm>)
PMS_FORWARD(PMPI_Keyval_free, free_key<Comm>)
PMS_FORWARD(PMPI_Attr_put, set_attribute<Comm>)
PMS_FORWARD(PMPI_Attr_get, get_attribute<Comm>)
PMS_FORWARD(PMPI_Attr_delete, delete_attribute<Comm>)

PMS_FORWARD(PMPI_Type_create_keyval, create_key<Type>)
PMS_FORWARD(PMPI_Type_free_keyval, free_key<Type>)
PMS_FORWARD(PMPI_Type_set_attr, set_attribute<Type>)
PMS_FORWARD(PMPI_Type_get_attr, get_attribute<Type>)
PMS_FORWARD(PMPI_Type_delete_attr, delete_attribute<Type>)

int PMPI_Type_set_name(MPI_Datatype type, const char* name) {
  return enter([&] { unwrap<Type>(type).name = name_from(name); });
}

int PMPI_Type_get_name(MPI_Datatype type, char* name, int* length) {
  return enter([&] { out(length) = copy_name<Type>(type, "MPI_DATATYPE_NULL", name); });
}

PMS_FORWARD(PMPI_Win_create_keyval, create_key<Window>)
PMS_FORWARD(PMPI_Win_free_keyval, free_key<Window>)
PMS_FORWARD(PMPI_Win_set_attr, set_attribute<Window>)
PMS_FORWARD(PMPI_Win_get_attr, get_attribute<Window>)
PMS_FORWARD(PMPI_Win_delete_attr, delete_attribute<Window>)

int PMPI_Win_set_name(MPI_Win win, const char* name) {
  return enter_on<Window>(
      win, [&](Window& window) { window.rma.set_name(window.name = name_from(name)); });
}

int PMPI_Win_get_name(MPI_Win win, char* name, int* length) {
  const auto body = [&](auto&...) { out(length) = copy_name<Window>(win, "MPI_WIN_NULL", name); };
  return win == MPI_WIN_NULL ? enter(body) : enter_on<Window>(win, body);
}
