#pragma once

#include "lattice/dice.hpp"
#include "lattice/field.hpp"
#include "lattice/history.hpp"

namespace lattice {

enum class Pass { heatbath, overrelaxation };

// What a Markov chain needs of the fields that it moves.
class Theory {
 public:
  virtual ~Theory() = default;

  // The whole state, between sweeps.
  virtual std::vector<Field*> fields() = 0;
  virtual void sweep(Dice dice) = 0;

  virtual std::vector<std::string> columns() const = 0;
  virtual std::vector<Derived> derived() const { return {}; }
  // A value for each column: NaN for one that is not measured after so many sweeps. It may throw an
  // Interruption only if a second call, on the fields alone, would give the same values.
  virtual std::vector<double> measure(int sweep) = 0;
  // Fails if a row shows that the run should not go on.
  virtual void judge(int /*sweep*/, const std::vector<double>& /*values*/) const {}
};

}  // namespace lattice
