// The collectives that combine data, and their operators.
#include "collective/reductions.hpp"

#include "api/callback.hpp"
#include "api/collective_call.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// The operator has a copy of the datatype's handle for as long as it runs. Another thread may have
// freed the program's, and then only the call's guard has kept the object.
template <Op::Binding binding>
void call_operator(const Reduction::UserOperator& op, void* left, void* right, int count) {
  auto& slot = *static_cast<Slot<Type>*>(op.context);
  const bool is_copy = !slot.is_predefined();
  MPI_Datatype handle = is_copy ? slot.hand_out() : slot.handle();
  using enum Op::Binding;
  std::conditional_t<binding == c_large || binding == fortran_large, MPI_Count, int> length = count;
  auto type = [handle] {
    if constexpr (binding == fortran || binding == fortran_large) {
      return to_fortran<Type>(handle);
    } else {
      return handle;
    }
  }();
  using Function = void(void*, void*, decltype(&length), decltype(&type));
  try {
    run_callback(reinterpret_cast<Function*>(op.function), left, right, &length, &type);
  } catch (...) {
    if (is_copy) free_with_attributes<Type>(handle);
    throw;
  }
  if (is_copy) free_with_attributes<Type>(handle);
}

[[gnu::hot]] Reduction reduction_of(long long count, MPI_Datatype type_handle, MPI_Op op_handle) {
  const Type& type = committed(type_handle);
  const Op& op = unwrap<Op>(op_handle);
  Reduction reduction{type.map.get(), count_of(count)};
  if (op.function != nullptr) {
    using enum Op::Binding;
    reduction.user = {op.binding == c         ? call_operator<c>
                      : op.binding == c_large ? call_operator<c_large>
                      : op.binding == fortran ? call_operator<fortran>
                                              : call_operator<fortran_large>,
                      op.function, &Slot<Type>::of(type_handle)};
    return reduction;
  }
  reduction.kernel = kernel_for(op.predefined, type.element);
  reduction.is_exact = is_exact(type.element);
  if (reduction.kernel == nullptr) {
    const bool derived = type.contents.combiner != MPI_COMBINER_NAMED;
    fail(ErrorClass::operation, "{} does not apply to {}", op.name,
         derived ? "a derived datatype; use MPI_Op_create" : type.name.c_str());
  }
  return reduction;
}

Team& checked_team_for(MPI_Comm comm, const Reduction& reduction, MPI_Op op, int root = -1) {
  if (!running->messenger.observers.are_listening()) return team_of(comm);
  const char* name = unwrap<Op>(op).name;
  return checked_team(comm, {.root = root,
                             .op = name != nullptr ? name : "its own operator",
                             .bytes = static_cast<long>(reduction.bytes())});
}

// The terms of a rank that also has room for a result, once both arrays have been checked.
class Terms {
 public:
  // `if_one_array` is given if some MPI takes one array for both.
  [[gnu::always_inline]] Terms(Team& team, const Reduction& reduction, const void* terms,
                               void* result, long long result_count,
                               std::optional<Lapse> if_one_array = std::nullopt)
      : aside_(team), array_(terms == MPI_IN_PLACE ? result : terms) {
    const Buffer written = buffer_of(result, result_count, *reduction.type, 0);
    const Buffer read =
        buffer_of(array_, static_cast<long long>(reduction.count), *reduction.type, 0);
    if (terms == MPI_IN_PLACE || (terms == result && terms == MPI_BOTTOM)) return;
    if (terms == result && result_count > 1 && !(if_one_array && lets_pass(*if_one_array)))
      fail(ErrorClass::buffer, "the terms and the result are one array; pass MPI_IN_PLACE instead");
    if (must_set_aside({&read, 1}, {&written, 1}) && (terms != result || team.is_inter()))
      array_ = aside_.copy_of(reduction, terms);
  }

  const void* array() const { return array_; }

 private:
  Aside aside_;
  const void* array_;
};

template <class CountOf>
void scatter_sums(const void* terms, void* result, CountOf count_for, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  Team& team = team_of(comm);
  std::vector<std::size_t>& ends = unwrap<Comm>(comm).part_ends;
  ends.resize(team.local_group().size());
  long long total = 0;
  for (int rank = 0; rank < std::ssize(ends); ++rank) {
    ends[rank] = total += static_cast<long long>(count_of(count_for(rank)));
  }
  const Reduction reduction = reduction_of(total, type, op);
  const Terms own(team, reduction, terms, result, count_for(team.rank()), Lapse::of_open_mpi);
  reduce_scatter(checked_team_for(comm, reduction, op), reduction, own.array(), result, ends);
}

int sum_prefixes(Prefix prefix, const void* terms, void* result, MPI_Count count, MPI_Datatype type,
                 MPI_Op op, MPI_Comm comm, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    Team& team = team_of(comm);
    const Reduction reduction = reduction_of(count, type, op);
    const bool has_result = prefix == Prefix::inclusive || team.rank() != 0;
    const Terms own(team, reduction, terms, result, has_result ? count : 0, Lapse::of_open_mpi);
    scan(intra(checked_team_for(comm, reduction, op)), reduction, own.array(), result, prefix);
  };
  return enter(comm, body, call);
}

template <class Function>
int create_operator(Op::Binding binding, Function* function, int commutes, MPI_Op* created,
                    const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    auto* general = reinterpret_cast<void (*)()>(present(function, "the function"));
    wrap_into<Op>(out(created), Op{nullptr, {}, general, commutes != 0, binding});
  };
  return enter(body, call);
}

}  // namespace

int large::PMPI_Allreduce(const void* terms, void* result, MPI_Count count, MPI_Datatype type,
                          MPI_Op op, MPI_Comm comm) {
  return enter(comm, [&] {
    const Reduction reduction = reduction_of(count, type, op);
    Team& team = checked_team_for(comm, reduction, op);
    allreduce(team, reduction, Terms(team, reduction, terms, result, count).array(), result);
  });
}

int large::PMPI_Reduce(const void* terms, void* result, MPI_Count count, MPI_Datatype type,
                       MPI_Op op, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    const Role role(team_of(comm), root);
    if (role.stands_by) return team_of(comm).begin().run();
    const Reduction reduction = reduction_of(count, type, op);
    std::optional<Terms> own;
    if (role.is_root && role.has_own_data) {
      terms = own.emplace(team_of(comm), reduction, terms, result, count).array();
    } else {
      buffer_of(role.is_root ? result : terms, count, type);
    }
    reduce(checked_team_for(comm, reduction, op, root), reduction, terms, result, role.root);
  });
}

int large::PMPI_Reduce_scatter(const void* terms, void* result, Counts counts, MPI_Datatype type,
                               MPI_Op op, MPI_Comm comm) {
  return enter(comm, [&] {
    present(counts.data(), "the counts");
    scatter_sums(terms, result, [counts](int rank) { return counts[rank]; }, type, op, comm);
  });
}

int large::PMPI_Reduce_scatter_block(const void* terms, void* result, MPI_Count count,
                                     MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  return enter(comm, [&] {
    scatter_sums(terms, result, [count](int /*rank*/) { return count; }, type, op, comm);
  });
}

PMS_FORWARD(PMPI_Scan, sum_prefixes, Prefix::inclusive)
PMS_FORWARD(PMPI_Exscan, sum_prefixes, Prefix::exclusive)

int large::PMPI_Reduce_local(const void* left, void* right, MPI_Count count, MPI_Datatype type,
                             MPI_Op op) {
  return enter([&] {
    const Reduction reduction = reduction_of(count, type, op);
    if (left == MPI_IN_PLACE) buffer_of(left, count, type);  // Refuses what Terms would accept.
    const Terms own(team_of(MPI_COMM_SELF), reduction, left, right, count, Lapse::of_open_mpi);
    reduction.apply(own.array(), right, reduction.whole());
  });
}

PMS_FORWARD(PMPI_Op_create, create_operator, Op::Binding::c)
PMS_FORWARD(PMPI_Op_create_c, create_operator, Op::Binding::c_large)

int PMPI_Op_free(MPI_Op* op) {
  return enter([&] { *op = freeable<Op>(out(op)).take_back(); });
}

int PMPI_Op_commutative(MPI_Op op, int* commutes) {
  return enter([&] { out(commutes) = unwrap<Op>(op).commutes; });
}
