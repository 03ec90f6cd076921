// Reading and writing statuses.
#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

template <class Status>
Status& given(Status* status) {
  return *present(status, "the status");
}

MPI_Count elements_in(const MPI_Status* status, MPI_Datatype type) {
  const auto elements = unwrap<Type>(type).map->elements_in(face::bytes_of(given(status)));
  return elements ? static_cast<MPI_Count>(*elements) : MPI_UNDEFINED;
}

void set_elements(MPI_Status* status, MPI_Datatype type, MPI_Count count) {
  face::set_bytes(given(status), unwrap<Type>(type).map->bytes_of(count_of(count)));
}

}  // namespace

int PMPI_Get_count(const MPI_Status* status, MPI_Datatype type, int* count) {
  return enter([&] {
    const std::size_t bytes = face::bytes_of(given(status));
    const std::size_t size = unwrap<Type>(type).map->size();
    if (size == 0) {
      out(count) = 0;
    } else {
      out(count) = bytes % size == 0 ? narrowed(bytes / size) : MPI_UNDEFINED;
    }
  });
}

int PMPI_Get_elements(const MPI_Status* status, MPI_Datatype type, int* count) {
  return enter([&] { out(count) = narrowed(elements_in(status, type)); });
}

int PMPI_Get_elements_x(const MPI_Status* status, MPI_Datatype type, MPI_Count* count) {
  return enter([&] { out(count) = elements_in(status, type); });
}

int PMPI_Status_set_elements(MPI_Status* status, MPI_Datatype type, int count) {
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

int PMPI_Status_c2f(const MPI_Status* status, MPI_Fint* numbers) {
  return enter([&] { std::memcpy(&out(numbers), &given(status), sizeof *status); });
}

int PMPI_Status_f2c(const MPI_Fint* numbers, MPI_Status* status) {
  return enter([&] { std::memcpy(&out(status), &given(numbers), sizeof *status); });
}
