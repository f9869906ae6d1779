#include "registration/assembly/selection.hpp"

namespace sdcut::app {
namespace {

constexpr double kLoopSlack = 3;  // In voxels.
// As shares of the weaker link's merit.
constexpr double kLoopReward = 0.5, kContradictionFine = 0.5, kCrossingFine = 1;
constexpr double kPrice = 0.5;  // Of a link, so that a weak one is chosen only for the loops that it closes.
constexpr double kSteps = 100;  // Costs are rounded to hundredths, so that the optimum is soon proved.

class LinkProgram {
 public:
  LinkProgram(const Surfaces& surfaces, const std::vector<Link>& links, const DegreesOfFreedom& freedom)
      : surfaces_(surfaces), links_(links), freedom_(freedom), at_scan_(surfaces.size()) {
    for (int k = 0; k < std::ssize(links); ++k) {
      at_scan_[links[k].from].push_back(k);
      at_scan_[links[k].to].push_back(k);
    }
  }

  /// The terms of the links that meet at one scan.
  [[nodiscard]] std::vector<Entry> terms_at(int scan) const {
    std::vector<Entry> terms;
    for (const int a : at_scan_[scan]) {
      if (links_[a].from == scan) terms.push_back({a, a, links_[a].merit() - kPrice});
      for (const int b : at_scan_[scan]) {
        if (a < b) terms.push_back({a, b, coupling(scan, links_[a], links_[b])});
      }
    }
    for (Entry& term : terms) term.value = std::round(kSteps * term.value);
    return terms;
  }

 private:
  [[nodiscard]] double coupling(int scan, const Link& a, const Link& b) const {
    const auto end_of = [scan](const Link& link) {
      return link.to == scan ? std::pair(link.from, link.pose) : std::pair(link.to, link.pose.inverse());
    };
    const auto [first, first_pose] = end_of(a);
    const auto [second, second_pose] = end_of(b);
    if (first == second) return -static_cast<double>(at_scan_[scan].size()) * (a.merit() + b.merit());
    const Pose implied = second_pose.inverse() * first_pose;
    const double weaker = std::min(a.merit(), b.merit());
    double fine = 0;
    for (const int k : at_scan_[first]) {
      const Link& third = links_[k];
      if (third.from != second && third.to != second) continue;
      if (agrees(surfaces_, third, third.from == first ? implied : implied.inverse(), kLoopSlack))
        return kLoopReward * std::min(weaker, third.merit());
      if (third.is_firm()) fine = kContradictionFine * std::min(weaker, third.merit());
    }
    return -fine - (measure_crossing(*surfaces_[first], *surfaces_[second], implied, freedom_).crosses()
                        ? kCrossingFine * weaker
                        : 0);
  }

  const Surfaces& surfaces_;
  const std::vector<Link>& links_;
  DegreesOfFreedom freedom_;
  std::vector<std::vector<int>> at_scan_;
};

}  // namespace

LinkChoice choose_links(const Surfaces& surfaces, const std::vector<Link>& links,
                        const DegreesOfFreedom& freedom, const RegisterOptions& options, const Job& job) {
  const LinkProgram program(surfaces, links, freedom);
  std::vector<std::vector<Entry>> terms(surfaces.size());
  parallel_for(
      std::ssize(terms), [&](Index scan) { terms[scan] = program.terms_at(static_cast<int>(scan)); },
      Pieces::uneven);
  Entries all;
  for (const std::vector<Entry>& own : terms) all.entries.insert(all.entries.end(), own.begin(), own.end());
  Problem problem = Problem::bits(std::max<Index>(std::ssize(links), 1));
  problem.maximize(std::move(all));
  const Result result = job.solve(problem, options.solver);
  LinkChoice choice{std::vector<bool>(links.size()), result};
  for (Index k = 0; k < std::min(result.x.size(), std::ssize(links)); ++k) choice.chosen[k] = result.x[k] > 0;
  return choice;
}

}  // namespace sdcut::app
