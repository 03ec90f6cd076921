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

int get_elements(const MPI_Status* status, MPI_Datatype type, CountResult count,
                 const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const auto elements = unwrap<Type>(type).map->elements_in(face::bytes_of(given(status)));
    count.set(elements ? static_cast<MPI_Count>(*elements) : MPI_UNDEFINED);
  };
  return enter(body, call);
}

int set_elements(MPI_Status* status, MPI_Datatype type, MPI_Count count,
                 const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    face::set_bytes(given(status), unwrap<Type>(type).map->bytes_of(count_of(count)));
  };
  return enter(body, call);
}

int get_member(int MPI_Status::* member, const MPI_Status* status, int* value,
               const char* call = __builtin_FUNCTION()) {
  return enter([&] { out(value) = given(status).*member; }, call);
}

int set_member(int MPI_Status::* member, MPI_Status* status, int value,
               const char* call = __builtin_FUNCTION()) {
  return enter([&] { given(status).*member = value; }, call);
}

}  // namespace

int large::PMPI_Get_count(const MPI_Status* status, MPI_Datatype type, CountResult count) {
  return enter([&] {
    const std::size_t bytes = face::bytes_of(given(status));
    const std::size_t size = unwrap<Type>(type).map->size();
    if (size == 0) return count.set(0);
    count.set(bytes % size == 0 ? static_cast<MPI_Count>(bytes / size) : MPI_UNDEFINED);
  });
}

PMS_FORWARD(PMPI_Get_elements, get_elements)
PMS_FORWARD(PMPI_Get_elements_x, get_elements)
PMS_FORWARD(PMPI_Status_set_elements, set_elements)
PMS_FORWARD(PMPI_Status_set_elements_x, set_elements)

int PMPI_Test_cancelled(const MPI_Status* status, int* cancelled) {
  return enter([&] { out(cancelled) = face::is_cancelled(given(status)); });
}

int PMPI_Status_set_cancelled(MPI_Status* status, int cancelled) {
  return enter([&] { face::set_cancelled(given(status), cancelled); });
}

PMS_FORWARD(PMPI_Status_get_source, get_member, &MPI_Status::MPI_SOURCE)
PMS_FORWARD(PMPI_Status_set_source, set_member, &MPI_Status::MPI_SOURCE)
PMS_FORWARD(PMPI_Status_get_tag, get_member, &MPI_Status::MPI_TAG)
PMS_FORWARD(PMPI_Status_set_tag, set_member, &MPI_Status::MPI_TAG)
PMS_FORWARD(PMPI_Status_get_error, get_member, &MPI_Status::MPI_ERROR)
PMS_FORWARD(PMPI_Status_set_error, set_member, &MPI_Status::MPI_ERROR)

PMS_FORWARD(PMPI_Status_c2f, copy_status)
PMS_FORWARD(PMPI_Status_c2f08, copy_status)
PMS_FORWARD(PMPI_Status_f2c, copy_status)
PMS_FORWARD(PMPI_Status_f2f08, copy_status)
PMS_FORWARD(PMPI_Status_f082c, copy_status)
PMS_FORWARD(PMPI_Status_f082f, copy_status)
