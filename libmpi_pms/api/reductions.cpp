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

Reduction reduction_of(long long count, MPI_Datatype type_handle, MPI_Op op_handle) {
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
  if (!running->is_strict) return team_of(comm);
  const char* name = unwrap<Op>(op).name;
  return checked_team(comm, {.root = root,
                             .op = name != nullptr ? name : "its own operator",
                             .bytes = static_cast<long>(reduction.bytes())});
}

// Checks the arrays of a rank that has both, and returns the one with its terms.
const void* terms_of(const void* terms, long long count, void* result, long long result_count,
                     MPI_Datatype type) {
  buffer_of(result, result_count, type);
  if (terms == result && terms != MPI_BOTTOM && result_count > 1) {
    fail(ErrorClass::buffer, "the terms and the result are one array; pass MPI_IN_PLACE instead");
  }
  if (terms == MPI_IN_PLACE) terms = result;
  buffer_of(terms, count, type);
  return terms;
}

template <class CountOf>
void scatter_sums(const void* terms, void* result, CountOf count_for, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  const Team& team = team_of(comm);
  std::vector<std::size_t>& ends = unwrap<Comm>(comm).part_ends;
  ends.resize(team.local_group().size());
  long long total = 0;
  for (int rank = 0; rank < std::ssize(ends); ++rank) {
    ends[rank] = total += static_cast<long long>(count_of(count_for(rank)));
  }
  terms = terms_of(terms, total, result, count_for(team.rank()), type);
  const Reduction reduction = reduction_of(total, type, op);
  reduce_scatter(checked_team_for(comm, reduction, op), reduction, terms, result, ends);
}

template <class Function>
void create_operator(Function* function, int commutes, Op::Binding binding, MPI_Op& result) {
  result = wrap<Op>(Op{nullptr,
                       {},
                       reinterpret_cast<void (*)()>(present(function, "the function")),
                       commutes != 0,
                       binding});
}

}  // namespace

int large::PMPI_Allreduce(const void* terms, void* result, MPI_Count count, MPI_Datatype type,
                          MPI_Op op, MPI_Comm comm) {
  return enter(comm, [&] {
    const Reduction reduction = reduction_of(count, type, op);
    allreduce(checked_team_for(comm, reduction, op), reduction,
              terms_of(terms, count, result, count, type), result);
  });
}

int large::PMPI_Reduce(const void* terms, void* result, MPI_Count count, MPI_Datatype type,
                       MPI_Op op, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    const Role role(team_of(comm), root);
    if (role.stands_by) return team_of(comm).begin().run();
    if (role.is_root && role.has_own_data) {
      terms = terms_of(terms, count, result, count, type);
    } else {
      buffer_of(role.is_root ? result : terms, count, type);
    }
    const Reduction reduction = reduction_of(count, type, op);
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

int large::PMPI_Scan(const void* terms, void* result, MPI_Count count, MPI_Datatype type, MPI_Op op,
                     MPI_Comm comm) {
  return enter(comm, [&] {
    const Reduction reduction = reduction_of(count, type, op);
    scan(intra(checked_team_for(comm, reduction, op)), reduction,
         terms_of(terms, count, result, count, type), result, Prefix::inclusive);
  });
}

int large::PMPI_Exscan(const void* terms, void* result, MPI_Count count, MPI_Datatype type,
                       MPI_Op op, MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = team_of(comm);
    terms = terms_of(terms, count, result, team.rank() == 0 ? 0 : count, type);
    const Reduction reduction = reduction_of(count, type, op);
    scan(intra(checked_team_for(comm, reduction, op)), reduction, terms, result, Prefix::exclusive);
  });
}

int large::PMPI_Reduce_local(const void* left, void* right, MPI_Count count, MPI_Datatype type,
                             MPI_Op op) {
  return enter([&] {
    const Reduction reduction = reduction_of(count, type, op);
    buffer_of(left, count, type);
    reduction.apply(terms_of(left, count, right, count, type), right, reduction.whole());
  });
}

int PMPI_Op_create(MPI_User_function* function, int commutes, MPI_Op* created) {
  return enter([&] { create_operator(function, commutes, Op::Binding::c, out(created)); });
}

int PMPI_Op_create_c(MPI_User_function_c* function, int commutes, MPI_Op* created) {
  return enter([&] { create_operator(function, commutes, Op::Binding::c_large, out(created)); });
}

int PMPI_Op_free(MPI_Op* op) {
  return enter([&] { *op = freeable<Op>(out(op)).take_back(); });
}

int PMPI_Op_commutative(MPI_Op op, int* commutes) {
  return enter([&] { out(commutes) = unwrap<Op>(op).commutes; });
}
