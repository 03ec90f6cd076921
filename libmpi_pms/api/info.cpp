// Info objects. Since MPI-4 they may be used before MPI_Init and after MPI_Finalize.
#include <algorithm>
#include <cstdlib>

#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

Info::iterator find_key(Info& info, const char* key) {
  const std::string_view wanted = present(key, "the key");
  if (wanted.empty() || wanted.size() >= MPI_MAX_INFO_KEY) {
    fail(ErrorClass::info_key, "a key has 1 to {} characters, not {}", MPI_MAX_INFO_KEY - 1,
         wanted.size());
  }
  return std::ranges::find(info, wanted, &Info::value_type::first);
}

// Sets `found`. Null if the key has no value.
const std::string* value_of(MPI_Info info, const char* key, int* found) {
  const auto entry = find_key(unwrap<Info>(info), key);
  out(found) = entry != unwrap<Info>(info).end();
  return *found ? &entry->second : nullptr;
}

// What MPI_INFO_ENV will hold, as far as pmsrun has told it.
Info environment_before_init() {
  const char* ranks = std::getenv("PMS_SIZE");
  return ranks != nullptr ? Info{{"maxprocs", ranks}} : Info();
}

}  // namespace

int PMPI_Info_create(MPI_Info* created) {
  return enter_at_any_time([&] { wrap_into<Info>(out(created)); });
}

// The size of the job is not known before MPI_Init.
int PMPI_Info_create_env(int /*argc*/, char* /*argv*/[], MPI_Info* created) {
  return enter_at_any_time([&] {
    auto* environment = Slot<Info>::find(MPI_INFO_ENV);
    wrap_into<Info>(out(created),
                    environment != nullptr ? **environment : environment_before_init());
  });
}

int PMPI_Info_dup(MPI_Info info, MPI_Info* created) {
  return enter_at_any_time([&] { wrap_into<Info>(out(created), unwrap<Info>(info)); });
}

int PMPI_Info_free(MPI_Info* info) {
  return enter_at_any_time([&] { *info = freeable<Info>(out(info)).take_back(); });
}

int PMPI_Info_set(MPI_Info info, const char* key, const char* value) {
  return enter_at_any_time([&] {
    Info& entries = unwrap<Info>(info);
    const auto entry = find_key(entries, key);
    if (value == nullptr || std::strlen(value) >= MPI_MAX_INFO_VAL) {
      fail(ErrorClass::info_value, "a value is text of up to {} characters", MPI_MAX_INFO_VAL - 1);
    }
    (entry != entries.end() ? *entry : entries.emplace_back(key, "")).second = value;
  });
}

int PMPI_Info_delete(MPI_Info info, const char* key) {
  return enter_at_any_time([&] {
    Info& entries = unwrap<Info>(info);
    const auto entry = find_key(entries, key);
    if (entry == entries.end()) fail(ErrorClass::info_missing_key, "there is no key '{}'", key);
    entries.erase(entry);
  });
}

int PMPI_Info_get(MPI_Info info, const char* key, int most, char* value, int* found) {
  return enter_at_any_time([&] {
    if (most < 0) fail(ErrorClass::argument, "a value cannot have {} characters", most);
    if (const std::string* text = value_of(info, key, found)) copy_text(*text, value, most + 1UL);
  });
}

int PMPI_Info_get_string(MPI_Info info, const char* key, int* room, char* value, int* found) {
  return enter_at_any_time([&] {
    if (out(room) < 0) fail(ErrorClass::argument, "a buffer cannot have {} characters", *room);
    const std::string* text = value_of(info, key, found);
    if (text == nullptr) return;
    if (*room > 0) copy_text(*text, value, *room);
    *room = narrowed(text->size() + 1);
  });
}

int PMPI_Info_get_valuelen(MPI_Info info, const char* key, int* length, int* found) {
  return enter_at_any_time([&] {
    if (const std::string* text = value_of(info, key, found)) out(length) = narrowed(text->size());
  });
}

int PMPI_Info_get_nkeys(MPI_Info info, int* count) {
  return enter_at_any_time([&] { out(count) = narrowed(unwrap<Info>(info).size()); });
}

int PMPI_Info_get_nthkey(MPI_Info info, int number, char* key) {
  return enter_at_any_time([&] {
    const Info& entries = unwrap<Info>(info);
    if (number < 0 || number >= std::ssize(entries)) {
      fail(ErrorClass::argument, "there is no key number {} among {}", number, entries.size());
    }
    copy_text(entries[number].first, key, MPI_MAX_INFO_KEY);
  });
}
