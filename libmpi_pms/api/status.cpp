// Reading and writing statuses.
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

template <class Status>
Status& given(Status* status) {
  if (is_ignored(status)) fail(ErrorClass::argument, "the status is null or MPI_STATUS_IGNORE");
  return *status;
}

// Every form of a status has the same bytes.
template <class From, class To>
int copy_status(const From* from, To* to, const char* call = __builtin_FUNCTION()) {
  static_assert(sizeof(MPI_F08_status) == sizeof(MPI_Status));
  return enter([&] { std::memcpy(&given(to), &given(from), sizeof(MPI_Status)); }, call);
}

MPI_Count elements_in(const MPI_Status* status, MPI_Datatype type) {
  const auto elements = unwrap<Type>(type).map->elements_in(face::bytes_of(given(status)));
  return elements ? static_cast<MPI_Count>(*elements) : MPI_UNDEFINED;
}

void set_elements(MPI_Status* status, MPI_Datatype type, MPI_Count count) {
  face::set_bytes(given(status), unwrap<Type>(type).map->bytes_of(count_of(count)));
}

}  // namespace

int large::PMPI_Get_count(const MPI_Status* status, MPI_Datatype type, CountResult count) {
  return enter([&] {
    const std::size_t bytes = face::bytes_of(given(status));
    const std::size_t size = unwrap<Type>(type).map->size();
    if (size == 0) {
      count.set(0);
    } else {
      count.set(bytes % size == 0 ? static_cast<MPI_Count>(bytes / size) : MPI_UNDEFINED);
    }
  });
}

int large::PMPI_Get_elements(const MPI_Status* status, MPI_Datatype type, CountResult count) {
  return enter([&] { count.set(elements_in(status, type)); });
}

int PMPI_Get_elements_x(const MPI_Status* status, MPI_Datatype type, MPI_Count* count) {
  return enter([&] { out(count) = elements_in(status, type); });
}

int large::PMPI_Status_set_elements(MPI_Status* status, MPI_Datatype type, MPI_Count count) {
  return enter([&] { set_elements(status, type, count); });
}

int PMPI_Status_set_elements_x(MPI_Status* status, MPI_Datatype type, MPI_Count count) {
  return enter([&] { set_elements(status, type, count); });
}

int PMPI_Test_cancelled(const MPI_Status* status, int* cancelled) {
  return enter([&] { out(cancelled) = face::is_cancelled(given(status)); });
}

int PMPI_Status_set_cancelled(MPI_Status* status, int cancelled) {
  return enter([&] { face::set_cancelled(given(status), cancelled); });
}

int PMPI_Status_get_source(const MPI_Status* status, int* value) {
  return enter([&] { out(value) = given(status).MPI_SOURCE; });
}

int PMPI_Status_set_source(MPI_Status* status, int value) {
  return enter([&] { given(status).MPI_SOURCE = value; });
}

int PMPI_Status_get_tag(const MPI_Status* status, int* value) {
  return enter([&] { out(value) = given(status).MPI_TAG; });
}

int PMPI_Status_set_tag(MPI_Status* status, int value) {
  return enter([&] { given(status).MPI_TAG = value; });
}

int PMPI_Status_get_error(const MPI_Status* status, int* value) {
  return enter([&] { out(value) = given(status).MPI_ERROR; });
}

int PMPI_Status_set_error(MPI_Status* status, int value) {
  return enter([&] { given(status).MPI_ERROR = value; });
}

int PMPI_Status_c2f(const MPI_Status* from, MPI_Fint* to) { return copy_status(from, to); }
int PMPI_Status_c2f08(const MPI_Status* from, MPI_F08_status* to) { return copy_status(from, to); }
int PMPI_Status_f2c(const MPI_Fint* from, MPI_Status* to) { return copy_status(from, to); }
int PMPI_Status_f2f08(const MPI_Fint* from, MPI_F08_status* to) { return copy_status(from, to); }
int PMPI_Status_f082c(const MPI_F08_status* from, MPI_Status* to) { return copy_status(from, to); }
int PMPI_Status_f082f(const MPI_F08_status* from, MPI_Fint* to) { return copy_status(from, to); }
