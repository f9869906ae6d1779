#include "registration/assembly/links.hpp"

namespace sdcut::app {
namespace {

constexpr Index kProbes = 100, kProbed = 600;  // Descriptors of each scan, for the likeness of a pair.
// A pose is kept as a link on much less than a verdict asks for, since loops will test it.
constexpr double kLeastLinkOverlap = 0.1, kLeastLinkAgreement = 0.55, kMostLinkFreeSpace = 0.2;
constexpr int kLeastLinkSupport = 4;
// In rooms, a link is about as likely right as wrong with so many matches and nothing in empty space. Each
// further share of this size in empty space calls for more matches.
constexpr double kEvenSupport = 40, kFreeSpaceUnit = 0.005, kFreeSpacePower = 0.58;
constexpr double kMostMerit = 6;
constexpr double kFirmlyHeld =
    0.45;                        // The weakest agreement below which many matches may all lie on a floor.
constexpr double kSamePose = 2;  // In voxels.

}  // namespace

// Without sensors, the pair's own verdict has to do the work of the empty space.
double Link::merit() const {
  const double by_verdict =
      contact.sided ? (sure && contact.weakest >= kFirmlyHeld ? 1.45 : 1) : (sure ? 2.2 : 0.3);
  return std::min(by_verdict * support / kEvenSupport /
                      std::pow(1 + contact.free_space / kFreeSpaceUnit, kFreeSpacePower),
                  kMostMerit);
}

bool agrees(const Surfaces& surfaces, const Link& link, const Pose& pose, double leeway) {
  return pose_distance(surfaces[link.from]->coarse.points, link.pose, pose) <
         leeway * surfaces[link.from]->voxel;
}

LinkFinder::LinkFinder(const Surfaces& surfaces, const DegreesOfFreedom& freedom, Options solver,
                       const Job& job)
    : surfaces_(surfaces), views_(surfaces.size()), freedom_(freedom), solver_(std::move(solver)), job_(job) {
  solver_.progress = nullptr;
  const bool sided =
      std::all_of(surfaces.begin(), surfaces.end(), [](const auto& own) { return own->sight.has_value(); });
  parallel_for(
      std::ssize(surfaces),
      [&](Index k) {
        views_[k] = describe(*surfaces[k], sided ? NormalOrientation::outward : NormalOrientation::by_bend);
      },
      Pieces::uneven);
}

std::vector<ScanPair> LinkFinder::ranked_pairs() const {
  const auto some = [&](Index scan, Index count) -> Descriptors {
    const Descriptors& all = views_[scan].descriptors;
    return all(Eigen::seq(0, all.rows() - 1, all.rows() / count + 1), Eigen::indexing::all);
  };
  const Index n = std::ssize(views_);
  Matrix likeness = Matrix::Zero(n, n);
  parallel_for(n, [&](Index b) {
    const Descriptors across = some(b, kProbed).transpose();
    for (Index a = 0; a < n; ++a) {
      Eigen::VectorXf bests = detail::times(some(a, kProbes), across).rowwise().maxCoeff();
      std::sort(bests.begin(), bests.end());
      likeness(a, b) = a == b ? 0 : bests.tail(bests.size() / 2 + 1).mean();
    }
  });
  likeness += Matrix(likeness.transpose());
  const Vector usual =
      likeness.rowwise().sum() / (2 * static_cast<double>(n - 1));  // A plain scan is like all others.
  std::vector<ScanPair> pairs;
  for (int b = 0; b < n; ++b) {
    for (int a = 0; a < b; ++a)
      pairs.push_back(views_[a].descriptors.rows() <= views_[b].descriptors.rows() ? std::pair(a, b)
                                                                                   : std::pair(b, a));
  }
  const auto worth = [&](ScanPair pair) {
    return likeness(pair.first, pair.second) - usual[pair.first] - usual[pair.second];
  };
  std::stable_sort(pairs.begin(), pairs.end(), [&](auto a, auto b) { return worth(a) > worth(b); });
  return pairs;
}

void LinkFinder::search(const std::vector<ScanPair>& pairs, Effort effort) {
  gather(pairs, [&](ScanPair pair, PoseSearch& search) {
    search.attempt(views_[pair.first], views_[pair.second], effort);
  });
}

void LinkFinder::refine(const std::vector<ScanPair>& pairs, const std::vector<Pose>& poses) {
  gather(pairs, [&](ScanPair pair, PoseSearch& search) {
    search.consider(poses[pair.second].inverse() * poses[pair.first], 0, kGivenReach);
    search.seek_support(views_[pair.first], views_[pair.second]);
  });
}

void LinkFinder::gather(const std::vector<ScanPair>& pairs,
                        const std::function<void(ScanPair, PoseSearch&)>& look) {
  std::vector<std::vector<Link>> found(pairs.size());
  const auto look_at_pair = [&](Index k) {
    if (job_.past_deadline()) return;
    const auto [from, to] = pairs[k];
    PoseSearch search(*surfaces_[from], *surfaces_[to], freedom_, solver_, job_);
    look(pairs[k], search);
    for (const Hypothesis* own : {&search.best(), search.rival()}) {
      if (own == nullptr || job_.past_deadline()) continue;
      const Contact& contact = own->contact;
      const bool sure = own == &search.best() && search.is_sure();
      if (sure || (contact.touching >= kLeastLinkOverlap && contact.agreement >= kLeastLinkAgreement &&
                   contact.free_space <= kMostLinkFreeSpace && own->support >= kLeastLinkSupport &&
                   !contact.is_loose()))
        found[k].push_back({from, to, own->pose, contact, own->support, sure, own->summary});
    }
  };
  parallel_for(std::ssize(pairs), look_at_pair, Pieces::uneven);
  searched += static_cast<int>(pairs.size());
  for (const std::vector<Link>& own : found) {
    for (const Link& link : own) {
      const auto same = std::find_if(links.begin(), links.end(), [&](const Link& other) {
        return other.from == link.from && other.to == link.to &&
               agrees(surfaces_, other, link.pose, kSamePose);
      });
      if (same != links.end()) *same = link;
      if (same == links.end()) links.push_back(link);
    }
  }
}

}  // namespace sdcut::app
