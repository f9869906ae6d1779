#include "convert.hpp"

#include <future>
#include <thread>

namespace sdcut::python {
namespace {

thread_local double last_run_seconds = 0;

/// Once Python is exiting, it ends a daemon thread that asks for the GIL by unwinding its stack, which our
/// frames cannot survive. Such a thread waits for the process to end instead, as it does by itself from
/// Python 3.14 on.
void unless_exiting(const std::function<void()>& call) {
  try {
    call();
  } catch (const std::exception&) {
    throw;
  } catch (...) {
    while (true) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

template <class T>
py::buffer_info contents(py::handle array) {
  py::buffer_info info = py::reinterpret_borrow<py::buffer>(array).request();
  if (info.itemsize != sizeof(T) || PyBuffer_IsContiguous(info.view(), 'C') == 0 || info.ndim < 1)
    throw py::value_error("an array is not contiguous, or is of the wrong type");
  return info;
}

Eigen::Map<const Points> rows_of(const py::buffer_info& info) {
  return {static_cast<const double*>(info.ptr), info.shape[0], info.ndim == 2 ? info.shape[1] : 1};
}

template <class T>
py::bytearray bytes_of(const T* data, std::size_t count) {
  return {reinterpret_cast<const char*>(data), count * sizeof(T)};
}

}  // namespace

Image to_image(py::handle array) {
  if (array.is_none()) return {};
  const py::buffer_info info = contents<std::uint8_t>(array);
  const auto* pixels = static_cast<const std::uint8_t*>(info.ptr);
  return {static_cast<int>(info.shape.at(1)),
          static_cast<int>(info.shape[0]),
          info.ndim == 3 ? static_cast<int>(info.shape[2]) : 1,
          {pixels, pixels + info.size}};
}

Points to_points(py::handle array) {
  if (array.is_none()) return {};
  return rows_of(contents<double>(array));
}

Vector to_vector(py::handle array) { return to_points(array).reshaped(); }

SparseMatrix to_sparse(const py::tuple& packed) {
  if (packed.size() == 1) return rows_of(contents<double>(packed[0])).sparseView(0, 0);
  const auto [size, rows, columns, values] =
      packed.cast<std::tuple<Index, py::object, py::object, py::object>>();
  const py::buffer_info down = contents<int>(rows);
  const py::buffer_info across = contents<int>(columns);
  const Vector weights = to_vector(values);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(weights.size());
  for (Index k = 0; k < std::min({weights.size(), down.size, across.size}); ++k) {
    const auto& entry = entries.emplace_back(static_cast<const int*>(down.ptr)[k],
                                             static_cast<const int*>(across.ptr)[k], weights[k]);
    if (std::min(entry.row(), entry.col()) < 0 || std::max(entry.row(), entry.col()) >= size)
      throw py::value_error("an entry lies outside its matrix");
  }
  SparseMatrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

py::object from_image(const Image& image) {
  if (image.pixels.empty()) return py::none();
  return py::make_tuple(bytes_of(image.pixels.data(), image.pixels.size()),
                        py::make_tuple(image.height, image.width, image.channels));
}

py::object from_points(const Points& points) {
  if (points.size() == 0) return py::none();
  return py::make_tuple(bytes_of(points.data(), points.size()), py::make_tuple(points.rows(), points.cols()));
}

py::dict from_summary(const Summary& summary) {
  using py::literals::operator""_a;
  return py::dict("status"_a = to_string(summary.status), "objective"_a = summary.objective,
                  "bound"_a = summary.bound, "gap"_a = summary.gap,
                  "certificate"_a = to_string(summary.certificate), "iterations"_a = summary.iterations,
                  "nodes"_a = summary.nodes, "seconds"_a = last_run_seconds);
}

// The GIL is held throughout, so the notes are this call's own.
py::list read_file(const std::string& path, const std::function<void(const app::File&)>& read) {
  py::module_::import("os").attr("stat")(py::bytes(path));
  const auto to_text = [](const std::string& bytes) {
    return py::bytes(bytes).attr("decode")("utf-8", "replace");
  };
  std::vector<std::string> heard;
  app::hear_notes([&](const std::string& note) { heard.push_back(note); });
  const std::shared_ptr<void> deafen(nullptr, [](void* /*unused*/) { app::hear_notes({}); });
  try {
    read(app::File(path));
  } catch (const app::UserError& error) {
    throw py::value_error(to_text(error.what()).cast<std::string>());
  }
  py::list notes;
  for (const std::string& note : heard) notes.append(to_text(note));
  return notes;
}

void run(Settings& settings, const py::dict& keywords, const std::function<void()>& work) {
  Options& solver = settings.solver;
  if (settings.model != Model::pretrained)
    take_choice(keywords, "model", {"default", "paper"}, settings.model);
  take_choice(keywords, "method", {"auto", "dual", "spectral", "lowrank"}, solver.method);
  take(keywords, "exact", solver.exact);
  take(keywords, "annealing", solver.annealing);
  take(keywords, "gap", solver.gap);
  take(keywords, "absolute_gap", solver.absolute_gap);
  take(keywords, "node_limit", solver.node_limit);
  take(keywords, "feasibility_tolerance", solver.feasibility_tolerance);
  solver.start.x = to_vector(keywords.attr("get")("start"));
  take(keywords, "time_limit", solver.time_limit);
  take(keywords, "tolerance", solver.tolerance);
  take(keywords, "sigma", solver.sigma);
  take(keywords, "max_iterations", solver.max_iterations);
  take(keywords, "seed", solver.seed);
  take(keywords, "threads", solver.threads);

  std::atomic<bool> interrupt = false;
  std::exception_ptr failure;  // Guarded by the GIL.
  solver.interrupt = &interrupt;
  const py::object listener = keywords.attr("get")("progress");
  if (!listener.is_none()) {
    solver.progress = [&](const Progress& progress) {
      PyGILState_STATE gil{};
      unless_exiting([&] {
        gil = PyGILState_Ensure();
        try {
          if (!interrupt && !listener(to_string(progress.stage), progress.seconds, progress.objective,
                                      progress.bound, progress.nodes)
                                 .cast<bool>())
            interrupt = true;
        } catch (const py::error_already_set&) {
          failure = std::current_exception();
          interrupt = true;
        }
      });
      PyGILState_Release(gil);
      return !interrupt;
    };
  }
  // Python hears signals only on its main thread, so the work goes to another while this one listens.
  const auto start = std::chrono::steady_clock::now();
  std::future<void> done = std::async(std::launch::async, work);
  const auto finishes = [&] {
    PyThreadState* state = PyEval_SaveThread();
    const bool ready = done.wait_for(std::chrono::milliseconds(40)) == std::future_status::ready;
    unless_exiting([&] { PyEval_RestoreThread(state); });
    return ready;
  };
  while (!finishes()) {
    if (PyErr_CheckSignals() == 0) continue;
    failure = std::make_exception_ptr(py::error_already_set());
    interrupt = true;
  }
  if (failure) std::rethrow_exception(failure);
  done.get();
  last_run_seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace sdcut::python
