// Attributes and names of communicators and datatypes.
#include "api/attributes.hpp"

#include <climits>
#include <map>

#include "api/arguments.hpp"
#include "api/callback.hpp"
#include "api/error_codes.hpp"

using namespace pms;
using namespace pms::api;

namespace {

int last_key = 2 * MPI_WIN_MODEL;  // Clear of the predefined ones.

// The number of a key that has been freed stays good while any value has that key.
struct KeyEntry {
  AttributeKeyPtr until_freed;
  std::weak_ptr<const AttributeKey> key = until_freed;
};

template <class Handle>
std::map<int, KeyEntry>& keys() {
  static auto& by_number = *new std::map<int, KeyEntry>;
  return by_number;
}

template <class Handle>
AttributeKeyPtr key_of(int number) {
  const auto found = keys<Handle>().find(number);
  if (found == keys<Handle>().end() || found->second.key.expired()) {
    fail(ErrorClass::keyval, "{} is not a key that the program made for a {}", number,
         Traits<Handle>::noun);
  }
  return found->second.key.lock();
}

template <class Handle>
void create_key(int (*on_copy)(Handle, int, void*, void*, void*, int*),
                int (*on_delete)(Handle, int, void*, void*), int* key, void* state) {
  const int number = out(key) = new_key_number();
  const auto copy = [=](void* owner, AttributeValue& value) -> std::optional<AttributeValue> {
    void* given = as_pointer(value);
    void* copied = nullptr;
    int keep = 0;
    if (on_copy != nullptr) {
      check_callback(
          run_callback(on_copy, static_cast<Handle>(owner), number, state, given, &copied, &keep),
          "copy");
    }
    if (keep == 0) return std::nullopt;
    // A true duplicate keeps its form. The address of Fortran's integer would soon dangle.
    return copied == given ? value : AttributeValue(copied);
  };
  const auto drop = [=](void* owner, AttributeValue& value) {
    if (on_delete == nullptr) return;
    check_callback(
        run_callback(on_delete, static_cast<Handle>(owner), number, as_pointer(value), state),
        "delete");
  };
  add_key<Handle>(number, {copy, drop});
}

template <class Handle>
void free_key(int* key) {
  key_of<Handle>(out(key));
  const auto entry = keys<Handle>().find(std::exchange(*key, MPI_KEYVAL_INVALID));
  entry->second.until_freed.reset();
  if (entry->second.key.expired()) keys<Handle>().erase(entry);
}

// Null if the key is not predefined.
int* predefined_value(int key) {
  static int largest_tag = INT_MAX;
  static int host = MPI_PROC_NULL;
  static int who_has_io = MPI_ANY_SOURCE;
  static int zero = 0;
  static int universe = running->job.size();
  static int program = running->job.program();
  switch (key) {
    case MPI_TAG_UB: return &largest_tag;
    case MPI_HOST: return &host;
    case MPI_IO: return &who_has_io;
    case MPI_WTIME_IS_GLOBAL: return &zero;
    case MPI_APPNUM: return &program;
    case MPI_LASTUSEDCODE: return &last_used_code;
    case MPI_UNIVERSE_SIZE: return &universe;
    default: return nullptr;
  }
}

template <class Handle>
void get_value(Handle owner, int key, void* value, int* found) {
  const auto stored = find_attribute(owner, key);
  out(found) = stored.has_value();
  if (stored) out(static_cast<void**>(value)) = stored->for_c;
}

template <class Handle>
void delete_value(Handle owner, int key) {
  Ref(owner)->attributes.erase(owner, key_of<Handle>(key));
}

std::string name_from(const char* text) {
  const auto name = std::string_view(present(text, "the name")).substr(0, MPI_MAX_OBJECT_NAME - 1);
  return std::string(name.substr(0, name.find_last_not_of(' ') + 1));
}

int keep_value(void* value, void* copy, int* keep) {
  *static_cast<void**>(copy) = value;
  *keep = 1;
  return MPI_SUCCESS;
}

int skip_value(int* keep) {
  *keep = 0;
  return MPI_SUCCESS;
}

}  // namespace

namespace pms::api {

int new_key_number() { return ++last_key; }

template <class Handle>
void add_key(int number, AttributeKey key) {
  keys<Handle>()[number] = KeyEntry{std::make_shared<AttributeKey>(std::move(key))};
}
template void add_key<MPI_Comm>(int, AttributeKey);
template void add_key<MPI_Datatype>(int, AttributeKey);

void check_callback(int code, const char* kind) {
  if (code == MPI_SUCCESS) return;
  throw CodedError(code, formatted("an attribute's {} function returned {}", kind, code));
}

template <class Handle>
std::optional<FoundAttribute> find_attribute(Handle owner, int key) {
  Attributes& attributes = unwrap(owner).attributes;
  if (int* predefined = std::is_same_v<Handle, MPI_Comm> ? predefined_value(key) : nullptr) {
    return FoundAttribute{predefined, *predefined};
  }
  AttributeValue* value = attributes.find(key_of<Handle>(key));
  if (value == nullptr) return std::nullopt;
  return FoundAttribute{as_pointer(*value), as_integer(*value)};
}
template std::optional<FoundAttribute> find_attribute(MPI_Comm, int);
template std::optional<FoundAttribute> find_attribute(MPI_Datatype, int);

template <class Handle>
void set_attribute(Handle owner, int key, AttributeValue value) {
  Ref(owner)->attributes.set(owner, key_of<Handle>(key), value);
}
template void set_attribute(MPI_Comm, int, AttributeValue);
template void set_attribute(MPI_Datatype, int, AttributeValue);

}  // namespace pms::api

int PMPI_Comm_create_keyval(MPI_Comm_copy_attr_function* on_copy,
                            MPI_Comm_delete_attr_function* on_delete, int* key, void* state) {
  return enter([&] { create_key(on_copy, on_delete, key, state); });
}

int PMPI_Comm_free_keyval(int* key) {
  return enter([&] { free_key<MPI_Comm>(key); });
}

int PMPI_Comm_set_attr(MPI_Comm comm, int key, void* value) {
  return enter(comm, [&] { set_attribute(comm, key, value); });
}

int PMPI_Comm_get_attr(MPI_Comm comm, int key, void* value, int* found) {
  return enter(comm, [&] { get_value(comm, key, value, found); });
}

int PMPI_Comm_delete_attr(MPI_Comm comm, int key) {
  return enter(comm, [&] { delete_value(comm, key); });
}

int PMPI_Comm_set_name(MPI_Comm comm, const char* name) {
  return enter(comm, [&] { unwrap(comm).set_name(name_from(name)); });
}

int PMPI_Comm_get_name(MPI_Comm comm, char* name, int* length) {
  return enter(comm,
               [&] { out(length) = copy_text(unwrap(comm).name, name, MPI_MAX_OBJECT_NAME); });
}

int PMPI_Keyval_create(MPI_Copy_function* on_copy, MPI_Delete_function* on_delete, int* key,
                       void* state) {
  return enter([&] { create_key(on_copy, on_delete, key, state); });
}

int PMPI_Keyval_free(int* key) {
  return enter([&] { free_key<MPI_Comm>(key); });
}

int PMPI_Attr_put(MPI_Comm comm, int key, void* value) {
  return enter(comm, [&] { set_attribute(comm, key, value); });
}

int PMPI_Attr_get(MPI_Comm comm, int key, void* value, int* found) {
  return enter(comm, [&] { get_value(comm, key, value, found); });
}

int PMPI_Attr_delete(MPI_Comm comm, int key) {
  return enter(comm, [&] { delete_value(comm, key); });
}

int PMPI_Type_create_keyval(MPI_Type_copy_attr_function* on_copy,
                            MPI_Type_delete_attr_function* on_delete, int* key, void* state) {
  return enter([&] { create_key(on_copy, on_delete, key, state); });
}

int PMPI_Type_free_keyval(int* key) {
  return enter([&] { free_key<MPI_Datatype>(key); });
}

int PMPI_Type_set_attr(MPI_Datatype type, int key, void* value) {
  return enter([&] { set_attribute(type, key, value); });
}

int PMPI_Type_get_attr(MPI_Datatype type, int key, void* value, int* found) {
  return enter([&] { get_value(type, key, value, found); });
}

int PMPI_Type_delete_attr(MPI_Datatype type, int key) {
  return enter([&] { delete_value(type, key); });
}

int PMPI_Type_set_name(MPI_Datatype type, const char* name) {
  return enter([&] { unwrap(type).name = name_from(name); });
}

int PMPI_Type_get_name(MPI_Datatype type, char* name, int* length) {
  return enter([&] { out(length) = copy_text(unwrap(type).name, name, MPI_MAX_OBJECT_NAME); });
}

// The predefined copy and delete functions.

int OMPI_C_MPI_DUP_FN(MPI_Comm, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_NULL_COPY_FN(MPI_Comm, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_NULL_DELETE_FN(MPI_Comm, int, void*, void*) { return MPI_SUCCESS; }

int OMPI_C_MPI_COMM_DUP_FN(MPI_Comm, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_COMM_NULL_COPY_FN(MPI_Comm, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_COMM_NULL_DELETE_FN(MPI_Comm, int, void*, void*) { return MPI_SUCCESS; }

int OMPI_C_MPI_TYPE_DUP_FN(MPI_Datatype, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_TYPE_NULL_COPY_FN(MPI_Datatype, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_TYPE_NULL_DELETE_FN(MPI_Datatype, int, void*, void*) { return MPI_SUCCESS; }

int OMPI_C_MPI_WIN_DUP_FN(MPI_Win, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_WIN_NULL_COPY_FN(MPI_Win, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_WIN_NULL_DELETE_FN(MPI_Win, int, void*, void*) { return MPI_SUCCESS; }
