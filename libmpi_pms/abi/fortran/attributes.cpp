// Attributes from Fortran, where a value is an integer: a default one in the calls of MPI-1, and
// otherwise one of an address's size.
#include "api/attributes.hpp"

#include <cstring>
#include <memory>

#include "api/callback.hpp"
#include "fortran/convert.hpp"

using namespace pms;
using namespace pms::api;
using namespace pms::fortran;

namespace {

template <class Integer>
using Copy = void(MPI_Fint* owner, MPI_Fint* key, Integer* state, Integer* value, Integer* copy,
                  MPI_Fint* keep, MPI_Fint* code);
template <class Integer>
using Delete = void(MPI_Fint* owner, MPI_Fint* key, Integer* value, Integer* state, MPI_Fint* code);

template <class Object, class Integer>
int create_key(Copy<Integer>* on_copy, Delete<Integer>* on_delete, Integer first_state) {
  const int number = new_key_number();
  const auto state = std::make_shared<Integer>(first_state);
  const auto copy = [=](void* owner, AttributeValue& value) -> std::optional<AttributeValue> {
    MPI_Fint handle = to_fortran<Object>(handle_of_owner<Object>(owner)), key = number;
    MPI_Fint keep = 0, code = MPI_SUCCESS;
    Integer given = static_cast<Integer>(as_integer(value)), copied = 0;
    run_callback(on_copy, &handle, &key, state.get(), &given, &copied, &keep, &code);
    check_callback(code, "an attribute's copy function");
    if (keep == 0) return std::nullopt;
    // A true duplicate keeps its form, so that a pointer is still one to C.
    return copied == as_integer(value) ? value : AttributeValue(copied);
  };
  const auto drop = [=](void* owner, AttributeValue& value) {
    MPI_Fint handle = to_fortran<Object>(handle_of_owner<Object>(owner)), key = number;
    MPI_Fint code = MPI_SUCCESS;
    auto given = static_cast<Integer>(as_integer(value));
    run_callback(on_delete, &handle, &key, &given, state.get(), &code);
    check_callback(code, "an attribute's delete function");
  };
  add_key<Object>(number, {copy, drop});
  return number;
}

template <class Object>
HandleOf<Object> from_fortran(MPI_Fint number) {
  const GlobalLock lock;
  return face::handle_with_number<Slot<Object>>(number);
}

template <class Object, class Integer>
int get_value(HandleOf<Object> owner, int key, Integer* value, MPI_Fint* found, const char* call) {
  const auto body = [&] {
    const auto stored = find_attribute<Object>(owner, face::key_from_fortran(key));
    *found = stored.has_value();
    if (stored) *value = static_cast<Integer>(stored->for_fortran);
  };
  return enter_for<Object>(owner, body, call);
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define PMS_FORTRAN_CREATE_KEY(Object, name, Value, call)                                  \
  PMS_FORTRAN(void, name,                                                                  \
              (Copy<Value> * on_copy, Delete<Value> * on_delete, MPI_Fint * key,           \
               const Value* state, Ierror code)) {                                         \
    code.set(enter([&] { *key = create_key<Object>(on_copy, on_delete, *state); }, call)); \
  }
PMS_FORTRAN_CREATE_KEY(Comm, keyval_create, MPI_Fint, "PMPI_Keyval_create")
PMS_FORTRAN_CREATE_KEY(Comm, comm_create_keyval, MPI_Aint, "PMPI_Comm_create_keyval")
PMS_FORTRAN_CREATE_KEY(Type, type_create_keyval, MPI_Aint, "PMPI_Type_create_keyval")
PMS_FORTRAN_CREATE_KEY(Window, win_create_keyval, MPI_Aint, "PMPI_Win_create_keyval")

#define PMS_FORTRAN_SET(Object, name, Value, call)                                             \
  PMS_FORTRAN(void, name,                                                                      \
              (const MPI_Fint* owner, const MPI_Fint* key, const Value* value, Ierror code)) { \
    code.set(set_attribute<Object>(from_fortran<Object>(*owner), *key, *value, call));         \
  }
PMS_FORTRAN_SET(Comm, attr_put, MPI_Fint, "PMPI_Attr_put")
PMS_FORTRAN_SET(Comm, comm_set_attr, MPI_Aint, "PMPI_Comm_set_attr")
PMS_FORTRAN_SET(Type, type_set_attr, MPI_Aint, "PMPI_Type_set_attr")
PMS_FORTRAN_SET(Window, win_set_attr, MPI_Aint, "PMPI_Win_set_attr")

#define PMS_FORTRAN_GET(Object, name, Value, call)                                                \
  PMS_FORTRAN(                                                                                    \
      void, name,                                                                                 \
      (const MPI_Fint* owner, const MPI_Fint* key, Value* value, MPI_Fint* found, Ierror code)) { \
    code.set(get_value<Object>(from_fortran<Object>(*owner), *key, value, found, call));          \
  }
PMS_FORTRAN_GET(Comm, attr_get, MPI_Fint, "PMPI_Attr_get")
PMS_FORTRAN_GET(Comm, comm_get_attr, MPI_Aint, "PMPI_Comm_get_attr")
PMS_FORTRAN_GET(Type, type_get_attr, MPI_Aint, "PMPI_Type_get_attr")
PMS_FORTRAN_GET(Window, win_get_attr, MPI_Aint, "PMPI_Win_get_attr")
// NOLINTEND(bugprone-macro-parentheses)

// The predefined functions of keys.
#define PMS_KEY_FUNCTIONS(prefix, Value)                                                           \
  PMS_FORTRAN(void, prefix##null_copy_fn,                                                          \
              (void*, void*, void*, void*, void*, MPI_Fint* keep, Ierror code)) {                  \
    *keep = 0;                                                                                     \
    code.set(MPI_SUCCESS);                                                                         \
  }                                                                                                \
  PMS_FORTRAN(void, prefix##dup_fn,                                                                \
              (void*, void*, void*, const void* value, void* copy, MPI_Fint* keep, Ierror code)) { \
    std::memcpy(copy, value, sizeof(Value));                                                       \
    *keep = 1;                                                                                     \
    code.set(MPI_SUCCESS);                                                                         \
  }                                                                                                \
  PMS_FORTRAN(void, prefix##null_delete_fn, (void*, void*, void*, void*, Ierror code)) {           \
    code.set(MPI_SUCCESS);                                                                         \
  }
PMS_KEY_FUNCTIONS(, MPI_Fint)
PMS_KEY_FUNCTIONS(comm_, MPI_Aint)
PMS_KEY_FUNCTIONS(type_, MPI_Aint)
PMS_KEY_FUNCTIONS(win_, MPI_Aint)
