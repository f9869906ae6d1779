# Completion for sdcut. The flags come from each command's own --help.
# shellcheck shell=bash disable=SC2207
_sdcut() {
  local word=${COMP_WORDS[COMP_CWORD]} choices=
  case ${COMP_WORDS[COMP_CWORD - 1]} in
    --model) choices="default pretrained fast paper" ;;
    --method) choices="auto dual spectral lowrank" ;;
    --format)
      choices="maxcut edges qubo lp mps qplib uai sdpa metis dimacs mtx matrix points"
      [[ ${COMP_WORDS[1]} != export ]] || choices="coco yolo voc cutouts"
      ;;
    --extent) choices="whole part subpart group" ;;
    --pairs) choices="once twice" ;;
    --units) choices="pixels fractions percent" ;;
    --up) choices="x y z" ;;
    --mode) choices="auto sets scans" ;;
    --baseline) choices="ratiocut ncut" ;;
  esac
  if ((COMP_CWORD == 1)); then
    choices="segment draw cosegment export register bisect solve info demo --help --version"
  elif [[ $word == -* ]]; then
    choices=$("${COMP_WORDS[0]}" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -En 's/^  (-. \[ )?(--[a-z-]+).*/\2/p')
  fi
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _sdcut sdcut
