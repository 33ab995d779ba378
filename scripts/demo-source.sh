# shellcheck shell=bash disable=SC2034,SC2154
# The source of scripts/demo. read_source FILE and generate_source each write $work/source.v210, and
# $work/source.pcm if there is sound. They set width, height, rate, aspect, interlaced, top_first,
# and by ffmpeg's names matrix, primaries and transfer. As on SDI, the range is always limited.

max_frames=${FRAMES:-100}
pcm=(-ac 2 -ar 48000 -f s16le "$work/source.pcm")

# GStreamer's numbers for those names.
declare -A matrix_numbers=([fcc]=2 [bt709]=3 [bt470bg]=4 [smpte170m]=4 [smpte240m]=5 [bt2020nc]=6)
declare -A primaries_numbers=([bt709]=1 [bt470m]=2 [bt470bg]=3 [smpte170m]=4 [smpte240m]=5 [film]=6
  [bt2020]=7 [smpte428]=9 [smpte431]=10 [smpte432]=11 [ebu3213]=12 [jedec-p22]=12)
declare -A transfer_numbers=([linear]=1 [bt470m]=4 [bt709]=5 [smpte240m]=6 [iec61966-2-1]=7 [bt470bg]=8
  [log100]=9 [log316]=10 [bt2020-12]=11 [bt2020-10]=13 [smpte2084]=14 [arib-std-b67]=15 [smpte170m]=16)
limited_range=2

die() {
  echo "demo: $*" >&2
  exit 1
}
ff() { ffmpeg -nostdin -v error -y "$@"; }
# The scale filter has shorter names for two matrices.
scale_matrix() { sed 's/470bg/470/; s/2020nc/2020/' <<<"$matrix"; }
colorimetry() {
  echo "$limited_range:${matrix_numbers[$matrix]}:${transfer_numbers[$transfer]}:${primaries_numbers[$primaries]}"
}

# Sets video, audio, stated_rate and field_order. A multiplex can list streams that it does not
# carry, so this takes the first picture that has a size, and the first sound of the same service.
choose_streams() {
  local entries=program=program_id:stream=index,codec_type,width,channels,r_frame_rate,field_order

  read -r video audio stated_rate field_order < <(
    ffprobe -v quiet -show_entries $entries:stream_disposition=attached_pic -of flat "file:$1" | awk -F '[.=]' '
      { gsub(/"/, "") }
      $1 == "programs" && $7 == "index" { service[$8] = $3 }
      $1 == "streams" { stream[$3, $(NF - 1)] = $NF; n = $3 + 1 }
      END {
        for (v = 0; v < n; v++) if (stream[v, "width"] + 0 && !stream[v, "attached_pic"]) break
        for (a = 0; a < n; a++) if (stream[a, "channels"] + 0 && service[a] == service[v]) break
        if (v < n) print v, a < n ? a : "none", stream[v, "r_frame_rate"], stream[v, "field_order"]
      }'
  ) || die "cannot read $1: it holds no video that ffmpeg knows"
}

# Sets the format, and start to the first frame's time. Decoded frames tell these: a stream's header
# counts field pictures as frames, and DV's has no field order.
examine_frames() {
  local scan

  read -r start width height aspect scan rate matrix primaries transfer < <(
    ffmpeg -nostdin -nostats -copyts -i "file:$1" -map "0:$video" -frames 13 \
      -fps_mode passthrough -vf showinfo=checksum=0 -f null - 2>&1 | awk -v stated="$stated_rate" '
      function value(key) { match($0, " " key ": *[^ ,]+"); return substr($0, RSTART + length(key) + 2, RLENGTH - length(key) - 2) }
      function number(fraction, parts) { split(fraction, parts, "/"); return parts[2] ? parts[1] / parts[2] : 0 }
      /config in time_base/ { tick = number(value("time_base")) }
      / n: *[0-9]+ pts:/ {
        time[n++] = value("pts") * tick
        if (n == 1) { size = value("s"); sub("x", " ", size); aspect = number(value("sar")) ? value("sar") : "1/1" }
        if (scan !~ /[TB]/) scan = value("i")
      }
      /showinfo.* color_space:/ && !colour { colour = value("color_space") " " value("color_primaries") " " value("color_trc") }
      END {
        if (!n) exit
        # The shortest span of two frames, which neither a gap nor 3:2 pull-down changes.
        pair = 2 * (time[n > 1] - time[0])
        for (i = 2; i < n; i++) if (time[i] > time[i - 2] && (i == 2 || time[i] - time[i - 2] < pair)) pair = time[i] - time[i - 2]
        measured = pair > 0 ? 2 / pair : number(stated) ? number(stated) : 25
        rate = int(measured * 1000 + 0.5) "/1000"
        # The stated rate if it fits, or else the nearest usual one.
        split(stated " 24000/1001 25/1 30000/1001 50/1 60000/1001", rates, " ")
        error = 0.04
        for (i = 1; i in rates; i++) {
          miss = sqrt((number(rates[i]) / measured - 1) ^ 2)
          if (miss < error) { rate = rates[i]; error = i == 1 ? 0 : miss }
        }
        printf "%.6f %s %s %s %s %s\n", time[0], size, aspect, scan, rate, colour
      }'
  ) || die "cannot read $1: its video does not decode"
  case $scan,$field_order in
    T,* | P,t?) interlaced=true top_first=true ;;
    B,* | P,b?) interlaced=true top_first=false ;;
    *) interlaced=false top_first=false ;;
  esac
}

# fall_back VARIABLE USUAL: sets it, unless the file gave a value that GStreamer has. RGB is converted.
fall_back() {
  local -n value=$1 numbers=$1_numbers

  [ -z "${numbers[${value:=unknown}]:-}" ] || return 0
  [[ $value =~ ^(unknown|reserved|gbr)$ ]] || echo "demo: GStreamer lacks the $1 $value, so the stream says $2" >&2
  value=$2
}

# Fills in what a file leaves unsaid as players do: by its size.
complete_colour() {
  local standard=smpte170m

  ((height <= 576)) || standard=bt709
  fall_back matrix $standard
  fall_back transfer $standard
  ((height != 576)) || standard=bt470bg
  fall_back primaries $standard
}

read_source() {
  local video audio stated_rate field_order start

  choose_streams "$1"
  examine_frames "$1"
  width=$((width / 2 * 2)) height=$((height / 2 * 2))
  ((width >= 16 && width <= 8192 && height >= 16 && height <= 4320)) ||
    die "cannot use $1: ${width}x$height is outside 16x16 to 8192x4320"
  complete_colour
  ff -i "file:$1" -map "0:$video" -frames "$max_frames" -fps_mode passthrough \
    -vf "setpts=PTS-STARTPTS,fps=$rate:eof_action=pass,crop=$width:$height:0:0,\
scale=interl=-1:out_range=tv:in_color_matrix=$(scale_matrix):out_color_matrix=$(scale_matrix)" \
    -c:v v210 -f rawvideo "$work/source.v210" 2>"$work/errors" &&
    [ -s "$work/source.v210" ] || die "cannot unpack $1 into $work: $(tail -3 "$work/errors")"

  # The sound is cut or padded to start with the first frame.
  [ "$audio" = none ] || ff -copyts -i "file:$1" -map "0:$audio" \
    -af "asetpts=PTS-($start)/TB,aresample=async=1:min_hard_comp=0.02:first_pts=0,atrim=end=$((max_frames * ${rate#*/} / ${rate%/*} + 1))" \
    "${pcm[@]}" 2>/dev/null || echo "demo: the sound of $1 does not decode" >&2
}

# Two seconds of a noisy 1080i camera: a board of changing figures before a panning scene.
generate_source() {
  local board="" row

  width=1920 height=1080 rate=25/1 aspect=1/1 interlaced=true top_first=true
  matrix=bt709 primaries=bt709 transfer=bt709
  for row in {1..9}; do
    board+=",drawtext=font=monospace:fontsize=14:fontcolor=0xc0c0a0:x=782:y=$((424 + 18 * row)):text='Lane $row, heat 2"
    board+="    %{eif\:100+mod(n*$((row * 37 + 4)),900)\:d}.%{eif\:mod(n*13+$((row * row * 7)),100)\:d\:2} m"
    board+="  %{eif\:20+mod(n*7+$((row * 23)),60)\:d}.%{eif\:mod(n*3+$row,10)\:d} km/h'"
  done
  ff -filter_complex "mandelbrot=s=2240x1200:start_scale=0.02:end_scale=0.02:maxiter=600,trim=end_frame=1,\
eq=saturation=0.5,gblur=sigma=0.8,format=yuv422p,loop=-1:1,setpts=N/50/TB,fps=50,crop=1920:1080:2*n:n,\
interlace=scan=tff,drawbox=768:432:320:180:0x405878@0.9:fill$board,noise=alls=5:allf=t" \
    -frames 50 -c:v v210 -f rawvideo "$work/source.v210"
  ff -f lavfi -i sine=frequency=1000:duration=2 "${pcm[@]}"
}
