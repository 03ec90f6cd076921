// The data representations that a file's view may name.
#include <strings.h>

#include <set>

#include "api/file_call.hpp"

using namespace pms;
using namespace pms::api;

namespace {

constexpr std::array representations{"native", "internal", "external32"};

// Further names for the native one.
std::set<std::string>& registered_names() {
  static auto& names = *new std::set<std::string>;
  return names;
}

std::optional<std::int64_t> representation_named(const char* name) {
  if (registered_names().contains(present(name, "the representation"))) return 0;
  const auto* found = std::ranges::find_if(
      representations, [name](const char* known) { return strcasecmp(name, known) == 0; });
  return found != representations.end() ? std::optional(found - representations.begin())
                                        : std::nullopt;
}

// With no conversion, the extents in the file are those in memory.
template <class Conversion>
int register_representation(const char* name, Conversion* read, Conversion* write,
                            MPI_Datarep_extent_function* /*extent*/, void* /*state*/,
                            const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    if (representation_named(name))
      throw CodedError(MPI_ERR_DUP_DATAREP,
                       formatted("the representation '{}' exists already", name));
    if (*name == '\0' || std::strlen(name) >= MPI_MAX_DATAREP_STRING)
      fail(ErrorClass::argument, "a name has 1 to {} characters", MPI_MAX_DATAREP_STRING - 1);
    if (read != nullptr || write != nullptr)
      fail(ErrorClass::unsupported,
           "PMS-MPI calls no conversion functions; both must be MPI_CONVERSION_FN_NULL");
    registered_names().insert(name);
  };
  return enter_on_file(MPI_FILE_NULL, body, call);
}

}  // namespace

Common pms::api::representation_from(const char* name) {
  const std::optional<std::int64_t> number = representation_named(name);
  if (!number)
    fail(ErrorClass::representation, "'{}' is none of native, internal and external32", name);
  return {"the representation", *number, representations.data()};
}

PMS_FORWARD(PMPI_Register_datarep, register_representation)
PMS_FORWARD(PMPI_Register_datarep_c, register_representation)
