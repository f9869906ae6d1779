#include "networks/onednn.hpp"

#ifndef SDCUT_ONEDNN

const sdcut::networks::Multiplier* sdcut::networks::onednn() { return nullptr; }

#else

#include <oneapi/dnnl/dnnl.h>

#include <array>
#include <map>
#include <mutex>
#include <string_view>
#include <vector>

#include "networks/kernels.hpp"
#include "numeric/kernels.hpp"
#include "system/shared_library.hpp"

namespace sdcut::networks {
namespace {

const detail::SharedLibrary& library() {
  static const detail::SharedLibrary loaded({SDCUT_ONEDNN});
  return loaded;
}

/// Each use looks its function up once.
#define SDCUT_DNNL(name)                                              \
  [] {                                                                \
    static auto* const function = SDCUT_FIND(library(), dnnl_##name); \
    return function;                                                  \
  }()

void check(dnnl_status_t status) {
  if (status == dnnl_out_of_memory) throw std::bad_alloc();
  if (status != dnnl_success) throw std::runtime_error("oneDNN failed with status " + std::to_string(status));
}

/// Keeps oneDNN on the calling thread. OpenMP's threads would spin beside our pool's, and not survive a fork.
class NoOpenMp {
 public:
  NoOpenMp() {
    static auto* const get = library().look_for<int()>("omp_get_max_threads");
    static auto* const set = library().look_for<void(int)>("omp_set_num_threads");
    if (get == nullptr || set == nullptr || (before_ = get()) == 1) return;
    set(1);
    restore_ = set;
  }
  ~NoOpenMp() {
    if (restore_ != nullptr) restore_(before_);
  }
  NoOpenMp(const NoOpenMp&) = delete;
  NoOpenMp& operator=(const NoOpenMp&) = delete;

 private:
  int before_ = 1;
  void (*restore_)(int) = nullptr;
};

/// Descriptors and primitives are made once for each shape, and live as long as the process. This list shows
/// a leak checker that they are meant to.
template <class Thing>
Thing* kept(Thing* thing) {
  static std::mutex lock;
  static auto* const all = new std::vector<const void*>;
  const std::scoped_lock hold(lock);
  all->push_back(thing);
  return thing;
}

#if DNNL_VERSION_MAJOR >= 3
using Layout = const_dnnl_memory_desc_t;
#else
using Layout = const dnnl_memory_desc_t*;
#endif

/// Without steps, oneDNN is free to choose the layout.
Layout layout_of(Size rows, Size columns, dnnl_data_type_t type, Size row_step = 0, Size column_step = 1) {
  const dnnl_dims_t sizes = {rows, columns};
  const dnnl_dims_t steps = {row_step, column_step};
#if DNNL_VERSION_MAJOR >= 3
  dnnl_memory_desc_t layout = nullptr;
  check(row_step > 0 ? SDCUT_DNNL(memory_desc_create_with_strides)(&layout, 2, sizes, type, steps)
                     : SDCUT_DNNL(memory_desc_create_with_tag)(&layout, 2, sizes, type, dnnl_format_tag_any));
#else
  auto* layout = new dnnl_memory_desc_t;
  check(row_step > 0 ? SDCUT_DNNL(memory_desc_init_by_strides)(layout, 2, sizes, type, steps)
                     : SDCUT_DNNL(memory_desc_init_by_tag)(layout, 2, sizes, type, dnnl_format_tag_any));
#endif
  return kept(layout);
}

/// A primitive, with the role and the layout of each of its arguments. The last is its scratch space.
struct Operation {
  dnnl_primitive_t primitive = nullptr;
  std::vector<std::pair<int, Layout> > arguments;
  std::size_t scratch_bytes = 0;
  std::size_t result_bytes = 0;
};

/// Makes each value once. It may be asked from any thread.
template <class Value>
class Shapes {
 public:
  using Key = std::array<Size, 5>;

  template <class Make>
  const Value& get(const Key& key, const Make& make) {
    const std::scoped_lock hold(lock_);
    const auto found = values_.find(key);
    return found != values_.end() ? found->second : values_.emplace(key, make()).first->second;
  }

 private:
  std::mutex lock_;
  std::map<Key, Value> values_;
};

/// One thread's handles on the operations' arguments, which are slow to make.
class Handles {
 public:
  explicit Handles(dnnl_engine_t engine) : engine_(engine) {
    check(SDCUT_DNNL(stream_create)(&stream_, engine, dnnl_stream_default_flags));
  }
  ~Handles() {
    for (const auto& [operation, arguments] : arguments_)
      for (const dnnl_exec_arg_t& argument : arguments) destroy_memory_(argument.memory);
    destroy_stream_(stream_);
  }
  Handles(const Handles&) = delete;
  Handles& operator=(const Handles&) = delete;

  void run(const Operation& operation, std::array<const void*, 4> data) {
    std::vector<dnnl_exec_arg_t>& arguments = arguments_[&operation];
    const Buffer scratch = operation.scratch_bytes > 0 ? Buffer(operation.scratch_bytes) : Buffer();
    for (std::size_t k = 0, count = operation.arguments.size(); k < count; ++k) {
      void* block = k + 1 < count ? const_cast<void*>(data.at(k)) : scratch.get();
      if (k < arguments.size()) {
        check(SDCUT_DNNL(memory_set_data_handle)(arguments[k].memory, block));
        continue;
      }
      dnnl_memory_t memory = nullptr;
      check(SDCUT_DNNL(memory_create)(&memory, operation.arguments[k].second, engine_, block));
      arguments.push_back({operation.arguments[k].first, memory});
    }
    const int used = static_cast<int>(arguments.size()) - (operation.scratch_bytes > 0 ? 0 : 1);
    check(SDCUT_DNNL(primitive_execute)(operation.primitive, stream_, used, arguments.data()));
    check(SDCUT_DNNL(stream_wait)(stream_));
  }

 private:
  dnnl_engine_t engine_;
  dnnl_stream_t stream_ = nullptr;
  decltype(dnnl_memory_destroy)* destroy_memory_ = SDCUT_DNNL(memory_destroy);
  decltype(dnnl_stream_destroy)* destroy_stream_ = SDCUT_DNNL(stream_destroy);
  std::map<const Operation*, std::vector<dnnl_exec_arg_t> > arguments_;
};

class OneDnn : public Multiplier {
 public:
  OneDnn() {
    check(SDCUT_DNNL(engine_create)(&engine_, dnnl_cpu, 0));
    const unsigned wanted = dnnl_cpu_isa_avx512_core_bf16;
    // Without the instructions, oneDNN either refuses bfloat16 or emulates it slowly.
    if (std::string_view(detail::chosen_kernel_set().name) == "avx512" &&
        (SDCUT_DNNL(get_effective_cpu_isa)() & wanted) == wanted)
      type_ = dnnl_bf16;
    for (const Writing writing : {Writing::replace, Writing::add}) {
      dnnl_primitive_attr_t& attributes = attributes_.at(static_cast<int>(writing));
      check(SDCUT_DNNL(primitive_attr_create)(&attributes));
      // Its own scratch space would be shared between threads.
      check(SDCUT_DNNL(primitive_attr_set_scratchpad_mode)(attributes, dnnl_scratchpad_mode_user));
    }
    dnnl_post_ops_t adding = nullptr;
    check(SDCUT_DNNL(post_ops_create)(&adding));
#if DNNL_VERSION_MAJOR >= 3
    check(SDCUT_DNNL(post_ops_append_sum)(adding, 1, 0, dnnl_data_type_undef));
#else
    check(SDCUT_DNNL(post_ops_append_sum)(adding, 1));
#endif
    check(SDCUT_DNNL(primitive_attr_set_post_ops)(attributes_[1], adding));
    SDCUT_DNNL(post_ops_destroy)(adding);
  }

  [[nodiscard]] bool in_bfloat16() const override { return type_ == dnnl_bf16; }

  [[nodiscard]] Buffer pack(float* matrix, Size depth, Size width, Size depth_step,
                            Size width_step) const override {
    const NoOpenMp serial;
    const Operation& reorder = reorders_.get({depth, width, depth_step, width_step}, [&] {
      const Layout from = layout_of(depth, width, dnnl_f32, depth_step, width_step);
      const Layout to = packed_layout(depth, width);
      dnnl_primitive_desc_t plan = nullptr;
      check(SDCUT_DNNL(reorder_primitive_desc_create)(&plan, from, engine_, to, engine_, attributes_[0]));
      return operation_of(kept(plan), {{DNNL_ARG_FROM, from}, {DNNL_ARG_TO, to}});
    });
    Buffer packed(reorder.result_bytes);
    run(reorder, {matrix, packed.get()});
    return packed;
  }

  void multiply(View left, const Buffer& packed, const float* bias, View out,
                Writing writing) const override {
    const NoOpenMp serial;
    const Size rows = left.rows;
    const Size depth = left.columns;
    const Size width = out.columns;
    const Operation& product =
        products_.get({rows, depth, width, bias != nullptr, static_cast<Size>(writing)}, [&] {
          std::vector<std::pair<int, Layout> > arguments = {
              {DNNL_ARG_SRC, layout_of(rows, depth, type_, depth)},
              {DNNL_ARG_WEIGHTS, packed_layout(depth, width)},
              {DNNL_ARG_DST, layout_of(rows, width, dnnl_f32, width)}};
          if (bias != nullptr) arguments.emplace_back(DNNL_ARG_BIAS, layout_of(1, width, dnnl_f32, width));
          return operation_of(
              plan_product(arguments[0].second, arguments[1].second,
                           bias != nullptr ? arguments[3].second : nullptr, arguments[2].second, writing),
              arguments);
        });
    if (!in_bfloat16() && left.stride == depth)
      return run(product, {left.data, packed.get(), out.data, bias});
    const Buffer operand((in_bfloat16() ? 2 : 4) * rows * depth);
    if (in_bfloat16()) {
      row_kernels().to_bfloat16(left, static_cast<std::uint16_t*>(operand.get()));
    } else {
      copy(left, {static_cast<float*>(operand.get()), rows, depth});
    }
    run(product, {operand.get(), packed.get(), out.data, bias});
  }

 private:
  static constexpr Size kUsualRows = 256;

  [[nodiscard]] dnnl_primitive_desc_t plan_product(Layout left, Layout right, Layout bias, Layout out,
                                                   Writing writing) const {
    dnnl_primitive_desc_t plan = nullptr;
    const_dnnl_primitive_attr_t attributes = attributes_.at(static_cast<int>(writing));
#if DNNL_VERSION_MAJOR >= 3
    check(SDCUT_DNNL(matmul_primitive_desc_create)(&plan, engine_, left, right, bias, out, attributes));
#else
    dnnl_matmul_desc_t product;
    check(SDCUT_DNNL(matmul_desc_init)(&product, left, right, bias, out));
    check(SDCUT_DNNL(primitive_desc_create)(&plan, &product, attributes, engine_, nullptr));
#endif
    return kept(plan);
  }

  [[nodiscard]] Layout packed_layout(Size depth, Size width) const {
    return layouts_.get({depth, width}, [&] {
      const_dnnl_primitive_desc_t plan =
          plan_product(layout_of(kUsualRows, depth, type_, depth), layout_of(depth, width, type_), nullptr,
                       layout_of(kUsualRows, width, dnnl_f32, width), Writing::replace);
      return SDCUT_DNNL(primitive_desc_query_md)(plan, dnnl_query_weights_md, 0);
    });
  }

  static Operation operation_of(const_dnnl_primitive_desc_t plan,
                                std::vector<std::pair<int, Layout> > arguments) {
    const Layout scratch = SDCUT_DNNL(primitive_desc_query_md)(plan, dnnl_query_scratchpad_md, 0);
    const Layout result = SDCUT_DNNL(primitive_desc_query_md)(plan, dnnl_query_dst_md, 0);
    arguments.emplace_back(DNNL_ARG_SCRATCHPAD, scratch);
    Operation operation{nullptr, std::move(arguments), SDCUT_DNNL(memory_desc_get_size)(scratch),
                        SDCUT_DNNL(memory_desc_get_size)(result)};
    check(SDCUT_DNNL(primitive_create)(&operation.primitive, plan));
    return operation;
  }

  void run(const Operation& operation, const std::array<const void*, 4>& data) const {
    thread_local Handles handles(engine_);
    handles.run(operation, data);
  }

  dnnl_engine_t engine_ = nullptr;
  dnnl_data_type_t type_ = dnnl_f32;
  std::array<dnnl_primitive_attr_t, 2> attributes_{};  // For each kind of writing.
  mutable Shapes<Layout> layouts_;
  mutable Shapes<Operation> reorders_, products_;
};

}  // namespace

const Multiplier* onednn() {
  static const Multiplier* const one = library().loaded() ? new OneDnn : nullptr;
  return one;
}

}  // namespace sdcut::networks

#endif
