# shellcheck shell=bash
# What the benchmarks share. Each takes a folder of clips, or generates a progressive and an
# interlaced one. BUILD names a release build (default: build).
set -euo pipefail
export LC_ALL=C

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${BUILD:-$root/build}
export GST_PLUGIN_PATH=$build/gst:$build/ext
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# shellcheck disable=SC2034
QPS=(22 27 32 37)
BYTE_STREAM=video/x-h264,stream-format=byte-stream,alignment=au

die() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

[ -d "$build/gst" ] || die "no build in $build; run scripts/build first"

ff() { ffmpeg -nostdin -v error -y "$@"; }
gst() { gst-launch-1.0 -q "$@"; }

# The generated clips: a drifting fractal with a moving pattern on it, and camera-like noise.
generate_clips() {
  local scene="mandelbrot=s=2112x1188:start_scale=0.4:end_scale=0.4,trim=end_frame=1,"
  scene+="loop=-1:1,setpts=N/50/TB,fps=50,crop=1920:1080:3*n:n[back];testsrc2=s=640x360:r=50[front];"
  scene+="[back][front]overlay=200+5*n:300,format=yuv422p,noise=alls=4:allf=t"
  mkdir "$work/generated"
  ff -filter_complex "$scene" -frames 24 -c:v rawvideo "$work/generated/pattern_1080p.nut"
  ff -filter_complex "$scene,interlace=scan=tff" -frames 24 -c:v ffv1 -field_order tt \
    "$work/generated/pattern_1080i.mkv"
}

# find_clips [FOLDER...]: sets the array `clips` to the files of the folders.
find_clips() {
  [ $# -gt 0 ] || { generate_clips && set -- "$work/generated"; }
  for folder; do [ -d "$folder" ] || die "$folder is not a folder"; done
  mapfile -t clips < <(find -L "$@" -maxdepth 1 -type f ! -name '*.md' | sort)
  [ ${#clips[@]} -gt 0 ] || die "no clips in $*"
}

# load_clip FILE [GSTREAMER_FORMAT] [FRAMES]: decodes 24 frames of HD, or 100 of anything smaller,
# to the file $raw. Sets name, width, height, frames, interlaced (0 or 1), and the arrays
# gst_input and ff_input, which read $raw. A clip is taken as interlaced, top field first, if it is
# flagged so or its name ends like "_576i".
# shellcheck disable=SC2034
load_clip() {
  local format=${2:-I420} order
  IFS=, read -r width height order _ < <(ffprobe -v quiet -select_streams v:0 \
    -show_entries stream=width,height,field_order -of csv=p=0 "$1") || die "cannot read $1"
  name=$(basename "${1%.*}")
  interlaced=0
  [[ $order =~ ^[tb][tb]$ || $name =~ _[0-9]+i(_|$) ]] && interlaced=1
  local -A pix_fmts=([I420]=yuv420p [I420_10LE]=yuv420p10le [Y42B]=yuv422p [I422_10LE]=yuv422p10le)
  pix_fmt=${pix_fmts[$format]}
  raw=$work/clip.yuv
  frames=$(ff -noautorotate -i "$1" -map 0:v:0 -fps_mode passthrough -frames "${3:-$((height >= 720 ? 24 : 100))}" \
    -pix_fmt "$pix_fmt" -progress - -f rawvideo "$raw" | sed -n 's/^frame=//p' | tail -1)
  local lower=${format,,}
  gst_input=(filesrc location="$raw" blocksize=$(($(stat -c %s "$raw") / frames)) ! rawvideoparse
    format="${lower//_/-}" width="$width" height="$height" framerate=25/1 interlaced="$interlaced"
    top-field-first="$interlaced")
  ff_input=(-f rawvideo -pix_fmt "$pix_fmt" -video_size "${width}x$height" -i "$raw")
}

# load_small_clip FILE FRAMES: the same in I420, with progressive HD at half size.
load_small_clip() {
  load_clip "$1" I420 "$2"
  ((height >= 720 && !interlaced)) || return 0
  ff "${ff_input[@]}" -vf 'scale=trunc(iw/4)*2:trunc(ih/4)*2:flags=lanczos' -c:v rawvideo "$work/$name.nut"
  load_clip "$work/$name.nut" I420 "$2"
}

# mpeg2 OUTPUT QUANTISER: the loaded clip as MPEG-2.
mpeg2() {
  local fields=()
  ((interlaced == 0)) || fields=(-flags +ildct+ilme -vf setfield=tff)
  ff "${ff_input[@]}" -c:v mpeg2video -q:v "$2" -g 12 -bf 2 "${fields[@]}" "$1"
}

# strip_sei INPUT OUTPUT. Quietly: the muxer objects that two fields have one frame's timestamp.
strip_sei() { ff -v fatal -i "$1" -c copy -bsf:v filter_units=remove_types=6 "$2"; }

# encode OUTPUT ELEMENT...: the loaded clip through the elements, as an H.264 byte stream.
encode() {
  local output=$1
  shift
  gst "${gst_input[@]}" ! "$@" ! "$BYTE_STREAM" ! filesink location="$output"
}

# psnr FILE [y|u|v] [CROP]: against the loaded clip. FILE is a stream, or raw video (*.yuv) of the
# clip's format. CROP is WIDTH:HEIGHT:X:Y.
psnr() {
  local input=(-i "$1") prepare="settb=1/25,setpts=N,crop=${3:-iw:ih}:exact=1"
  [[ $1 == *.yuv ]] && input=("${ff_input[@]:0:6}" -i "$1")
  ffmpeg -nostdin -nostats "${input[@]}" "${ff_input[@]}" \
    -lavfi "[0]${prepare}[a];[1]${prepare}[b];[a][b]psnr" -f null - 2>&1 |
    sed -n "s/.*PSNR.* ${2:-y}:\([0-9.inf]*\).*/\1/p"
}

# bd_rate "BYTES PSNR ..." "BYTES PSNR ...": percent more bytes that the second curve needs at equal
# PSNR (Bjontegaard): the mean gap between the polynomials through each curve's log rates.
bd_rate() {
  awk -v anchor="$1" -v test="$2" '
    function log_rate(curve, n, q,   i, j, term, sum) {
      for (i = 1; i < n; i += 2) {
        term = log(curve[i])
        for (j = 1; j < n; j += 2)
          if (j != i) term *= (q - curve[j + 1]) / (curve[i + 1] - curve[j + 1])
        sum += term
      }
      return sum
    }
    function bound(curve, n, sign,   i, best) {
      best = curve[2]
      for (i = 4; i <= n; i += 2) if (sign * curve[i] > sign * best) best = curve[i]
      return best
    }
    BEGIN {
      na = split(anchor, a); nt = split(test, t)
      low = bound(a, na, -1); if (bound(t, nt, -1) > low) low = bound(t, nt, -1)
      high = bound(a, na, 1); if (bound(t, nt, 1) < high) high = bound(t, nt, 1)
      if (high <= low) { print "n/a"; exit }
      for (k = 0; k < 200; k++) {
        q = low + (high - low) * k / 199
        gap += (log_rate(t, nt, q) - log_rate(a, na, q)) / 200
      }
      printf "%+.1f\n", 100 * (exp(gap) - 1)
    }'
}

# The least of three runs of a command, in seconds, by the given TIMEFORMAT.
least_time() {
  local TIMEFORMAT=$1
  shift
  for _ in 1 2 3; do
    { time "$@" >/dev/null 2>&3; } 3>&2 2>&1
  done | awk '{ print $1 + $2 }' | sort -g | sed -n 1p
}
cpu_seconds() { least_time '%U %S' "$@"; }
wall_seconds() { least_time '%R' "$@"; }

# calc FORMAT EXPRESSION
calc() { awk "BEGIN { printf \"$1\", ($2) }"; }

# gst_ms ELEMENT... and ff_ms ARGUMENT...: CPU milliseconds for a frame of the loaded clip, less
# the cost of reading it.
gst_ms() {
  calc %.2f "1000 / $frames * ($(cpu_seconds gst "${gst_input[@]}" ! "$@" ! fakesink) - \
    $(cpu_seconds gst "${gst_input[@]}" ! fakesink))"
}
ff_ms() {
  local read=(ff -threads 1 -filter_threads 1 "${ff_input[@]}")
  calc %.2f "1000 / $frames * ($(cpu_seconds "${read[@]}" "$@" -f null -) - \
    $(cpu_seconds "${read[@]}" -f null -))"
}
