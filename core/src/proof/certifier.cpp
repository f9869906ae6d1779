#include "proof/certifier.hpp"

#include <algorithm>

#include "numeric/cholesky.hpp"
#include "numeric/epsilon.hpp"
#include "numeric/spectrum.hpp"
#include "proof/lanczos.hpp"

namespace sdcut::detail {
namespace {

// What a factorisation may cost before the randomised test takes over, and how fast each kind runs.
constexpr Index kLargestDenseTest = 2600;       // For a sparse cost: 27 MB.
constexpr Index kLargestMatchingTest = 10'500;  // 440 MB.
constexpr double kSparseWorkInProducts = 3000;  // About what the randomised test would take,
constexpr double kLeastSparseWork = 3e8;        // but within these limits.
constexpr double kMostSparseWork = 3e9;
constexpr double kSparseWorkPerSecond = 2e9;
constexpr double kDenseWorkPerSecond = 4e10;
constexpr Index kLargestQuickOrdering = 20'000;
constexpr Index kLargestFineTest = 200'000;
constexpr double kPolishSeconds = 1e-3;  // Spent on tightening a bound that already meets its goal.
constexpr double kMostLanczosWork = 2e10;
constexpr int kLanczosStride = 20;

/// Weights d >= 1 that follow the rows' widths, if some row is far heavier than the typical one, as the
/// homogenising variable's is. With a unit diagonal, trace(DX) is fixed too, and D^-1/2 C D^-1/2 has a far
/// narrower spectrum than C.
Vector hub_weights(const Enclosure& enclosure) {
  const Vector widths = enclosure.upper - enclosure.lower;
  if (!(widths.maxCoeff() > 16 * widths.mean())) return {};
  return (widths / (0.5 * widths.mean())).cwiseMax(1);
}

double enclosed_minimum(const SdpModel& model, const Vector& lower) {
  return model.unit_diagonal() ? lower.sum() : model.trace * lower.minCoeff();
}

}  // namespace

/// The tests on one C(u). They work on eigenvalues; `bound_of` and `eigenvalue_of` convert.
class Certifier::Trial {
 public:
  Trial(Certifier& owner, const Vector& multipliers, const Block& near)
      : owner_(owner), model_(owner.model_) {
    const Vector u = multipliers.cwiseMax(model_.lowest_multiplier);
    PartSum slack = model_.slack(u);
    const Enclosure enclosure = slack.enclosure();
    const Vector weights = model_.unit_diagonal() ? hub_weights(enclosure) : Vector();
    const Vector reach = enclosure.lower.cwiseAbs().cwiseMax(enclosure.upper.cwiseAbs());
    const bool scaled = weights.size() > 0;
    trace_ = scaled ? weights.sum() : model_.trace;
    radius_ = (scaled ? reach.cwiseQuotient(weights) : reach).maxCoeff();
    offset_ = u.dot(model_.targets);
    // Covers rounding in the scaling of the data, in forming C(u) and its products, and in u'b.
    const double terms = 16 + static_cast<double>(model_.size);
    rounding_ = 4 * kEpsilon * terms * (trace_ * radius_ + u.cwiseAbs().dot(model_.targets.cwiseAbs()));
    rounding_ += 4 * model_.null_error * trace_ * (radius_ + owner_.scale_);
    owner_.record(enclosed_minimum(model_, enclosure.lower) - offset_ - rounding_, Certificate::gershgorin);

    const Vector roots = weights.cwiseSqrt();
    matrix_.emplace(std::move(slack), model_.null_basis, owner_.scale_, roots.cwiseInverse());
    Block basis = scaled ? Block(roots.asDiagonal() * near) : near;
    remove_span(matrix_->null_basis(), basis);
    basis = orthonormal_basis(basis);
    first_estimate_ = estimate_ =
        basis.cols() > 0 ? eigenpairs(cross(basis, *matrix_ * basis)).values[0] : radius_;
  }

  ~Trial() { owner_.seconds_ += clock_.seconds(); }
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;

  double attempt(double goal) {
    const double needed = eigenvalue_of(goal);
    if (estimate_ <= needed || owner_.bound_ >= goal) return bound_of(estimate_);
    if (!can_factor()) {
      iterate(needed, 0);
    } else if (screen(); estimate_ > needed) {
      double shift = needed + 0.02 * (estimate_ - needed);
      if (!factor(shift)) return bound_of(estimate_);
      const int polishes = static_cast<int>(std::min(8.0, kPolishSeconds / owner_.test_seconds_));
      for (int step = 0; step < polishes; ++step) {
        shift = estimate_ - (estimate_ - shift) / 8;
        if (!factor(shift)) break;
      }
    }
    return bound_of(estimate_);
  }

  void settle(double precision) {
    const double fine = std::max(precision / trace_, 64 * kEpsilon * radius_);
    if (can_factor() && search(fine)) return;
    iterate(-std::numeric_limits<double>::infinity(), fine);
  }

 private:
  [[nodiscard]] double bound_of(double eigenvalue) const { return trace_ * eigenvalue - offset_ - rounding_; }
  [[nodiscard]] double eigenvalue_of(double bound) const { return (bound + offset_ + rounding_) / trace_; }
  [[nodiscard]] bool out_of_time() const { return owner_.deadline_.expired(Stage::certify); }

  /// A precision far finer than the multipliers' own error would be wasted.
  [[nodiscard]] double worthwhile(double fine) const {
    return std::max(fine, (model_.size > kLargestFineTest ? 0.3 : 0.1) * (first_estimate_ - estimate_));
  }

  bool can_factor() {
    if (!owner_.test_) {
      // Ordering a large matrix takes long itself.
      if (model_.size > kLargestQuickOrdering && out_of_time()) return false;
      owner_.choose_test(*matrix_);
    }
    return *owner_.test_ != Certificate::randomized &&
           owner_.test_seconds_ <= std::max(owner_.deadline_.remaining(Stage::certify), 1e-3);
  }

  /// Lowers the estimate by Lanczos, where that is far cheaper than a factorisation that would fail.
  void screen() {
    const double steps = 0.1 * owner_.test_seconds_ * kSparseWorkPerSecond / matrix_->work();
    if (steps < 2 * kLanczosStride) return;
    Lanczos lanczos(*matrix_, owner_.random_);
    lanczos.advance(static_cast<int>(std::min(steps, 200.0)));
    estimate_ = std::min(estimate_, lanczos.lowest());
  }

  /// Tests whether every eigenvalue is above the shift, and records what follows either way.
  bool factor(double shift) {
    std::optional<double> proved;
    if (*owner_.test_ == Certificate::inertia) {
      if (!inertia_) inertia_.emplace(*matrix_, *owner_.plan_, owner_.scale_);
      proved = inertia_->prove(shift);
    } else {
      const bool brief = owner_.test_seconds_ < 0.01;
      const auto band = [&](Index top, Index height) { return matrix_->band(top, height); };
      proved = prove_by_cholesky(model_.size, band, shift, [&] { return !brief && out_of_time(); });
    }
    if (proved) {
      owner_.record(bound_of(*proved), *owner_.test_);
    } else {
      estimate_ = std::min(estimate_, shift);
    }
    return proved.has_value();
  }

  /// Steps down from the estimate until a factorisation passes, then bisects. False if none passed.
  bool search(double fine) {
    const double known = eigenvalue_of(owner_.bound_);
    screen();
    double passed = 0;
    for (double step = worthwhile(fine);; step *= 6) {
      passed = estimate_ - step;
      if (passed <= known) return true;
      if (!can_factor()) return false;
      if (factor(passed)) break;
    }
    const int bisections = static_cast<int>(std::clamp(0.05 / owner_.test_seconds_, 2.0, 20.0));
    for (int step = 0; step < bisections && estimate_ - passed > 1.5 * worthwhile(fine) && can_factor();
         ++step) {
      if (const double middle = (passed + estimate_) / 2; factor(middle)) passed = middle;
    }
    return true;
  }

  /// Runs Lanczos until its safe value reaches `needed` or is within `fine` of its estimate, or until the
  /// estimate shows that `needed` is out of reach.
  void iterate(double needed, double fine) {
    Lanczos lanczos(*matrix_, owner_.random_);
    const double most_steps = std::clamp(kMostLanczosWork / matrix_->work(), 200.0, 30000.0);
    while (!lanczos.exhausted() && lanczos.steps() < most_steps) {
      lanczos.advance(std::clamp(lanczos.steps() / 16, kLanczosStride,
                                 std::max(kLanczosStride, static_cast<int>(5e7 / matrix_->work()))));
      estimate_ = std::min(estimate_, lanczos.lowest());
      const double safe = lanczos.safe_lowest();
      if (safe >= needed && fine == 0) break;
      if (out_of_time() || (fine > 0 && lanczos.lowest() - safe <= worthwhile(fine))) break;
      // Even a failed attempt goes on to a rough bound, which an interrupt can fall back on.
      if (fine == 0 && lanczos.steps() >= 6 * kLanczosStride &&
          (estimate_ <= needed || lanczos.steps_for(lanczos.lowest() - needed) > most_steps))
        break;
    }
    owner_.record(bound_of(lanczos.safe_lowest()), Certificate::randomized);
  }

  Stopwatch clock_;
  Certifier& owner_;
  const SdpModel& model_;
  std::optional<Restricted> matrix_;
  std::optional<InertiaTest> inertia_;
  double trace_ = 0, offset_ = 0, rounding_ = 0;
  double radius_ = 0;  // At least the magnitude of every eigenvalue.
  double first_estimate_ = 0;
  double estimate_ = 0;  // At least the lowest eigenvalue.
};

Certifier::Certifier(const SdpModel& model, double scale, const Deadline& deadline, std::uint64_t seed)
    : model_(model), scale_(scale), deadline_(deadline), random_(seed, 1) {
  const Enclosure enclosure = model.cost.enclosure();
  const double rounding =
      4 * kEpsilon * static_cast<double>(model.size + 16) *
      -enclosed_minimum(model, -enclosure.lower.cwiseAbs().cwiseMax(enclosure.upper.cwiseAbs()));
  ceiling_ = rounding - enclosed_minimum(model, -enclosure.upper);
  record(enclosed_minimum(model, enclosure.lower) - rounding, Certificate::gershgorin);
}

void Certifier::choose_test(const Restricted& matrix) {
  const auto n = static_cast<double>(model_.size);
  // Where a product costs as much as a dense one, the thousands that Lanczos needs cost more than a
  // factorisation.
  const bool dense_products = model_.cost.work() >= n * n / 4 &&
                              (model_.domain != Domain::matching || model_.size <= kLargestMatchingTest);
  const double dense_seconds = model_.size <= kLargestDenseTest || dense_products
                                   ? (n * n * n / 6 + 40 * n * n) / kDenseWorkPerSecond
                                   : std::numeric_limits<double>::infinity();
  if (dense_seconds > 5e-4 && !dense_products) {
    const double affordable =
        std::clamp(kSparseWorkInProducts * matrix.work(), kLeastSparseWork, kMostSparseWork);
    plan_ = plan_elimination(matrix, std::min(affordable, dense_seconds * kSparseWorkPerSecond));
  }
  test_ = plan_                          ? Certificate::inertia
          : std::isfinite(dense_seconds) ? Certificate::cholesky
                                         : Certificate::randomized;
  test_seconds_ = plan_ ? plan_->work / kSparseWorkPerSecond : dense_seconds;
}

void Certifier::record(double bound, Certificate certificate) {
  if (!(bound > bound_)) return;
  bound_ = bound;
  certificate_ = certificate;
}

double Certifier::attempt(const Vector& multipliers, const Block& near, double goal) {
  return Trial(*this, multipliers, near).attempt(goal);
}

void Certifier::settle(const Vector& multipliers, const Block& near, double precision) {
  Trial(*this, multipliers, near).settle(precision);
}

}  // namespace sdcut::detail
