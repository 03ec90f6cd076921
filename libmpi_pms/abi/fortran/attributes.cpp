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
    check_callback(code, "copy");
    if (keep == 0) return std::nullopt;
    // A true duplicate keeps its form, so that a pointer is still one to C.
    return copied == as_integer(value) ? value : AttributeValue(copied);
  };
  const auto drop = [=](void* owner, AttributeValue& value) {
    MPI_Fint handle = to_fortran<Object>(handle_of_owner<Object>(owner)), key = number;
    MPI_Fint code = MPI_SUCCESS;
    auto given = static_cast<Integer>(as_integer(value));
    run_callback(on_delete, &handle, &key, &given, state.get(), &code);
    check_callback(code, "delete");
  };
  add_key<Object>(number, {copy, drop});
  return number;
}

template <class Object, class Integer>
void get_value(HandleOf<Object> owner, int key, Integer* value, MPI_Fint* found) {
  const auto stored = find_attribute<Object>(owner, face::key_from_fortran(key));
  *found = stored.has_value();
  if (stored) *value = static_cast<Integer>(stored->for_fortran);
}

template <class Integer>
int set_on_comm(MPI_Fint number, int key, Integer value, const char* call) {
  MPI_Comm comm = PMPI_Comm_f2c(number);
  const auto set = [&] { set_attribute<Comm>(comm, key, value); };
  return enter(comm, set, call);
}

template <class Integer>
int get_from_comm(MPI_Fint number, int key, Integer* value, MPI_Fint* found, const char* call) {
  MPI_Comm comm = PMPI_Comm_f2c(number);
  const auto get = [&] { get_value<Comm>(comm, key, value, found); };
  return enter(comm, get, call);
}

}  // namespace

PMS_FORTRAN(void, keyval_create,
            (Copy<MPI_Fint> * on_copy, Delete<MPI_Fint>* on_delete, MPI_Fint* key,
             const MPI_Fint* state, Ierror code)) {
  code.set(
      enter([&] { *key = create_key<Comm>(on_copy, on_delete, *state); }, "PMPI_Keyval_create"));
}
PMS_FORTRAN(void, comm_create_keyval,
            (Copy<MPI_Aint> * on_copy, Delete<MPI_Aint>* on_delete, MPI_Fint* key,
             const MPI_Aint* state, Ierror code)) {
  code.set(enter([&] { *key = create_key<Comm>(on_copy, on_delete, *state); },
                 "PMPI_Comm_create_keyval"));
}
PMS_FORTRAN(void, type_create_keyval,
            (Copy<MPI_Aint> * on_copy, Delete<MPI_Aint>* on_delete, MPI_Fint* key,
             const MPI_Aint* state, Ierror code)) {
  code.set(enter([&] { *key = create_key<Type>(on_copy, on_delete, *state); },
                 "PMPI_Type_create_keyval"));
}
PMS_FORTRAN(void, win_create_keyval,
            (Copy<MPI_Aint> * on_copy, Delete<MPI_Aint>* on_delete, MPI_Fint* key,
             const MPI_Aint* state, Ierror code)) {
  code.set(enter([&] { *key = create_key<Window>(on_copy, on_delete, *state); },
                 "PMPI_Win_create_keyval"));
}

PMS_FORTRAN(void, attr_put,
            (const MPI_Fint* comm, const MPI_Fint* key, const MPI_Fint* value, Ierror code)) {
  code.set(set_on_comm(*comm, *key, *value, "PMPI_Attr_put"));
}
PMS_FORTRAN(void, comm_set_attr,
            (const MPI_Fint* comm, const MPI_Fint* key, const MPI_Aint* value, Ierror code)) {
  code.set(set_on_comm(*comm, *key, *value, "PMPI_Comm_set_attr"));
}
PMS_FORTRAN(void, type_set_attr,
            (const MPI_Fint* type, const MPI_Fint* key, const MPI_Aint* value, Ierror code)) {
  code.set(enter([&] { set_attribute<Type>(PMPI_Type_f2c(*type), *key, *value); },
                 "PMPI_Type_set_attr"));
}
PMS_FORTRAN(void, win_set_attr,
            (const MPI_Fint* number, const MPI_Fint* key, const MPI_Aint* value, Ierror code)) {
  MPI_Win win = PMPI_Win_f2c(*number);
  const auto set = [&](Window& /*window*/) { set_attribute<Window>(win, *key, *value); };
  code.set(enter_on<Window>(win, set, "PMPI_Win_set_attr"));
}

PMS_FORTRAN(void, attr_get,
            (const MPI_Fint* comm, const MPI_Fint* key, MPI_Fint* value, MPI_Fint* found,
             Ierror code)) {
  code.set(get_from_comm(*comm, *key, value, found, "PMPI_Attr_get"));
}
PMS_FORTRAN(void, comm_get_attr,
            (const MPI_Fint* comm, const MPI_Fint* key, MPI_Aint* value, MPI_Fint* found,
             Ierror code)) {
  code.set(get_from_comm(*comm, *key, value, found, "PMPI_Comm_get_attr"));
}
PMS_FORTRAN(void, type_get_attr,
            (const MPI_Fint* type, const MPI_Fint* key, MPI_Aint* value, MPI_Fint* found,
             Ierror code)) {
  code.set(enter([&] { get_value<Type>(PMPI_Type_f2c(*type), *key, value, found); },
                 "PMPI_Type_get_attr"));
}
PMS_FORTRAN(void, win_get_attr,
            (const MPI_Fint* number, const MPI_Fint* key, MPI_Aint* value, MPI_Fint* found,
             Ierror code)) {
  MPI_Win win = PMPI_Win_f2c(*number);
  const auto get = [&](Window& /*window*/) { get_value<Window>(win, *key, value, found); };
  code.set(enter_on<Window>(win, get, "PMPI_Win_get_attr"));
}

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
