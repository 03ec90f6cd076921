// Tells standard error how far a run is. It writes whole lines, which pass through any launcher:
// after the first sweep, and then at intervals that grow from a second to a minute.
#pragma once

namespace lattice {

class Progress {
 public:
  Progress(int first, int last);
  void reach(int sweep);

 private:
  int first_, last_;
  double start_, next_report_ = 0, interval_ = 1;
};

}  // namespace lattice
