// Which lattices of a run go to which files: the last one, or a numbered ensemble.
#pragma once

#include "lattice/chain.hpp"
#include "su3/gauge_file.hpp"

namespace su3 {

// With several streams, each puts its number before the suffix of `name`.
struct Destination {
  std::string name;
  std::string checkpoint;  // The run's, which no lattice may replace.
  Links& links;
  const Kernels& kernels;

  const Domain& domain() const { return links[0].lattice().domain; }
  // `infix` comes between the stream's number and the suffix.
  std::string path(int stream, const std::string& infix = "") const;
  // Fails now if saving one lattice of each stream would, as far as can be told.
  void check(const std::string& infix = "") const;
  void save(const Provenance& provenance, bool may_replace) const;
};

// NAME.000100.nersc and so on. None of these files is ever replaced.
class Ensemble : public Archive {
 public:
  Ensemble(Destination destination, int every, const Provenance& provenance)
      : destination_(std::move(destination)), every_(every), provenance_(provenance) {}

  bool is_due(int sweep) const override { return sweep % every_ == 0; }
  void prepare(int after, int last) override;
  void save(int sweep) override { save_missing(sweep, false); }
  void save_if_missing(int sweep) override { save_missing(sweep, true); }

 private:
  // Not collective.
  void refuse_existing(int stream, int after, int last) const;
  void save_missing(int sweep, bool may_exist);

  Destination destination_;
  int every_;
  Provenance provenance_;
  std::shared_ptr<files::Lock> lock_;  // On rank 0.
};

}  // namespace su3
