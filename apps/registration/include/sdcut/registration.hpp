// Matches two small point sets, aligns two scans, or assembles many.
#pragma once

#include <array>
#include <optional>
#include <sdcut/application.hpp>
#include <string>

namespace sdcut {

enum class RegisterMode {
  automatic,   ///< Point sets if the two sizes multiply to at most 22,500, unless they are a laser's; else
               ///< scans.
  point_sets,  ///< The program on every pair of a source and a target point.
  scans,       ///< The program on candidate matches between local descriptors, then ICP.
};

/// The triangles of a mesh, as rows of its points.
using Faces = std::vector<std::array<int, 3>>;

struct RegisterOptions : Settings {
  RegisterMode mode = RegisterMode::automatic;

  bool estimate_scale = false;
  Points source_features{};  ///< One row for each point, in both or neither. Similar rows attract.
  Points target_features{};

  /// For scans: the spacing that they are thinned to. Without it, it comes from the data.
  std::optional<double> voxel{};
  /// With these, a cloud counts as its whole surface, not just its vertices.
  Faces source_faces{};
  Faces target_faces{};
  /// A rough target_from_source, which is refined in place of a search. Empty for none.
  Matrix initial{};
  /// For levelled scanners: the axis, from 0 for x, about which alone the scans may turn.
  std::optional<int> up{};
  /// For 3-D scans: each one's sensor, in its own frame, in the order of the clouds. Any may be empty.
  std::vector<Vector> viewpoints{};
  /// Whether a cloud that is plainly a range scan from its origin is taken as one.
  bool infer_viewpoints = true;
  /// For many scans: a rough pose of each in a common frame, which are refined in place of a search.
  std::vector<Matrix> initial_poses{};

  /// A right match lies within this of its partner, once aligned. With it, the largest set of matches that
  /// agree is found and proved: among `matches`, or without those among all pairs of a source and a target
  /// point.
  std::optional<double> noise{};
  std::vector<std::pair<int, int>>
      matches{};  ///< Rows of the source and the target, of which most may be wrong.
};

/// What the verdict on two scans rests on.
struct PoseEvidence {
  double agreement = 0;          ///< Of the surfaces that face each other, the share that touches.
  double weakest_agreement = 0;  ///< The same, among the surfaces that resist the least agreed motion.
  int support = 0;               ///< The candidate matches that the pose bears out.
  /// It is proved that, of the candidates that the pose clearly contradicts, no more than this many all agree
  /// with each other. -1 if that was not worked out.
  int rival_bound = -1;
  double rival_share =
      0;  ///< How well the best other pose that was found fits, as a share of this one's fit.
  /// In the target's frame: the direction along which the scene lets the pose slide, or about which it lets
  /// it turn. Empty if there is none.
  Vector free_direction{};
  bool free_turn = false;
  /// Of the points that touch or lie where the other sensor saw nothing, the share that lies there. NaN
  /// without both viewpoints.
  double free_space = std::numeric_limits<double>::quiet_NaN();
  double misfit = 0;  ///< The residuals, over those of each scan against itself.
};

struct MatchResidual {
  int source = 0, target = 0;
  double distance = 0;  ///< Once aligned.
  bool used = false;    ///< Whether the pose rests on it.
};

struct Registration {
  RegisterMode mode = RegisterMode::point_sets;  ///< The one that was used.
  /// Takes source coordinates to the target's: 4 x 4, or 3 x 3 in 2-D. Never a reflection.
  Matrix target_from_source;
  double scale = 1;
  std::vector<std::pair<int, int>> matches;  ///< Rows of the source and the target.

  bool aligned = false;
  std::string doubt;   ///< Why not, if not aligned.
  double overlap = 0;  ///< The share of the smaller cloud that has a partner.
  double rmse = 0;     ///< Among those, in the target's units.
  /// What other lengths are multiples of: the voxel of scans, or the tolerance on distances of point sets.
  double length = 0;

  Summary summary;  ///< Of the matching program, which maximises consistency.
  PoseEvidence evidence{};
  /// Some points of the smaller cloud in the target's frame, with a last column for their distance from the
  /// other cloud. That is NaN where the other has no surface.
  Points residuals{};
  /// With a noise: for each given match; or, between two sets, for those found and for unmatched points that
  /// lie suspiciously near each other.
  std::vector<MatchResidual> match_residuals{};
  /// Of a small turn about `pivot` (in radians) and a shift, in the target's frame: 6 x 6, or 3 x 3 in 2-D.
  /// It takes the residuals to be independent, so it is too small for scans that are warped. Empty if there
  /// are too few.
  Matrix covariance{};
  Vector pivot{};
  std::array<Vector, 2> viewpoints{};  ///< That were used for the source and the target; empty if none was.
  bool viewpoints_inferred = false;
};

/// Points are 2-D or 3-D. Throws std::invalid_argument for too few, collinear or mixed ones.
Registration register_points(const Points& source, const Points& target, const RegisterOptions& options = {});

struct Placement {
  Matrix first_from_scan;  ///< The identity if the scan is not placed.
  bool placed = false;
  std::vector<int> partners{};  ///< The scans that it overlaps.
  double rmse = 0;              ///< Where it does.
  /// Scans that hold together have one number, which is 0 for the placed ones. A group's frame is that of its
  /// first scan.
  int group = 0;
  Matrix group_from_scan{};
  std::string reason{};  ///< Why it is not placed.
  Vector viewpoint{};    ///< That was used; empty if none was.
};

/// A candidate pose between two scans.
struct ScanLink {
  int source = 0, target = 0;
  Matrix target_from_source;
  bool used = false;
  bool aligned = false;  ///< The verdict on the two scans alone.
  double overlap = 0, rmse = 0;
  PoseEvidence evidence{};
};

struct Assembly {
  std::vector<Placement> scans;
  bool aligned = false;  ///< Whether all are placed.
  double voxel = 0;
  int pairs_searched = 0;
  Summary summary;         ///< The sum of the matching programs that joined the scans.
  Summary link_summary{};  ///< Of the program that chose the links.
  std::vector<ScanLink> links{};
  bool viewpoints_inferred = false;
};

/// Places two scans or more, of like size, in the first one's frame. Of the options, the voxel, `up`, the
/// viewpoints, the initial poses and the solver's apply.
Assembly register_scans(const std::vector<Points>& scans, const RegisterOptions& options = {});

}  // namespace sdcut

SDCUT_RELEASED_WITH(sdcut::PoseEvidence, &sdcut::PoseEvidence::agreement,
                    &sdcut::PoseEvidence::weakest_agreement, &sdcut::PoseEvidence::support,
                    &sdcut::PoseEvidence::rival_bound, &sdcut::PoseEvidence::rival_share,
                    &sdcut::PoseEvidence::free_direction, &sdcut::PoseEvidence::free_turn);
SDCUT_RELEASED_WITH(sdcut::Registration, &sdcut::Registration::mode, &sdcut::Registration::target_from_source,
                    &sdcut::Registration::scale, &sdcut::Registration::matches, &sdcut::Registration::aligned,
                    &sdcut::Registration::doubt, &sdcut::Registration::overlap, &sdcut::Registration::rmse,
                    &sdcut::Registration::length, &sdcut::Registration::summary,
                    &sdcut::Registration::evidence, &sdcut::Registration::residuals);
SDCUT_RELEASED_WITH(sdcut::Placement, &sdcut::Placement::first_from_scan, &sdcut::Placement::placed,
                    &sdcut::Placement::partners, &sdcut::Placement::rmse);
SDCUT_RELEASED_WITH(sdcut::Assembly, &sdcut::Assembly::scans, &sdcut::Assembly::aligned,
                    &sdcut::Assembly::voxel, &sdcut::Assembly::pairs_searched, &sdcut::Assembly::summary);
