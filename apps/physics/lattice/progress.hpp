// Tells standard error how far a run is. It writes whole lines, which pass through any launcher:
// after the first step, and then at intervals that grow from a second to a minute.
#pragma once

namespace lattice {

class Progress {
 public:
  // `unit` is what the run counts, such as "sweep".
  Progress(const char* unit, int first, int last);
  void reach(int number);

 private:
  const char* unit_;
  int first_, last_;
  double start_, next_report_ = 0, interval_ = 1;
};

}  // namespace lattice
