-- Wireshark dissector for Ringlet's captures. docs/wire-format.md describes what it reads, and
-- docs/captures.md how to use it. It also reads version 1 of the wire format, for old captures.
local ringlet = Proto("ringlet", "Ringlet")
local TAG_BYTES = 8

local function numbered(words)
  local names, number = {}, 0
  for word in words:gmatch("%S+") do
    names[number] = word
    number = number + 1
  end
  return names
end

local FIRST_VERSION_TYPES = numbered "BEACON HELLO DATA ACK"
local SESSION_TYPES = numbered "DATA ACK CLOSE"
local HELLO_STEPS = numbered "OFFER REQUEST ACCEPT REFUSE"
local HAS_HEADER = { UPLINK = true, READING = true, FLOW = true }
local KINDS = numbered "STATE DUPLICATE UPLINK READING RECEIPT FLOW FLOW_ERROR ENVELOPE GROUP WIDEST STREAM CHECKED_IN ORDER CHANGE"
local STEPS = {
  ENVELOPE = numbered "OPEN OPENED DEAD_END NOTIFY_LEFT NOTIFY_RIGHT ADOPTED TEAR_DOWN BROKEN TWIN PROBE_LEFT PROBE_RIGHT CHECK_IN ANCHOR",
  GROUP = numbered "REQUEST REPLY LEAVE DATA ASCENDING",
  WIDEST = numbered "DOWN UP REQUEST DENY LEAVE GRANT REFUSE",
  STREAM = numbered "RESERVE ACCEPT REFRESH DATA RELEASE",
  CHANGE = numbered "ASK NOTICE WANT PAGES STOP",
}
local SECTIONS = numbered "paths election dag widest pace order changes"

local fields = {}
local function declare(make, names, ...)
  for name in names:gmatch("%S+") do
    local title = name:gsub("_", " "):gsub("^%l", string.upper)
    fields[name] = make("ringlet." .. name, title, ...)
  end
end
declare(ProtoField.uint32, [[version key counter label serial echoed_serial acknowledged pause_exponent
  beacon_number cost heard distance weight parent_label claimed_label level hops depth epoch timestamp
  wanted flow_bps free_bps rate_bps available_bps sequence hops_left id port window floor used steps
  here uptime_s next_within_s airtime_ms outbox inbound outbound extension age_ds major minor patch
  crowd number echoed_number slot span asked gap length deferred slot_ms beat_ms
  revocation settings_order software_order leaf]], base.DEC)
declare(ProtoField.uint32, [[src dst peer_boot flags mark neighbour root origin stream settled goal node
  break_from break_to boot left right group ticket circuit inquiry duplicate_of short_src]], base.HEX)
declare(ProtoField.uint64, "boot_id challenge echo stream_id", base.HEX)
declare(ProtoField.bytes, "tag sealed payload labels trail fragment header seal unread")
declare(ProtoField.bool, "decrypted first last packed repeated poll control clear_to_send strict")
declare(ProtoField.double, "age_s missed_s lifetime_s pause_s rssi_dbm snr_db floor_db")
declare(ProtoField.string, "type kind step section status verdict reason software")
local listed = {}
for _, field in pairs(fields) do listed[#listed + 1] = field end
ringlet.fields = listed
local malformed = ProtoExpert.new("ringlet.malformed", "Malformed", expert.group.MALFORMED, expert.severity.ERROR)
ringlet.experts = { malformed }

-- So many bits of a number, from that bit up. Lua's versions share no operator for it.
local function bits(value, from, count) return math.floor(value / 2 ^ from) % math.floor(2 ^ count) end

-- A reader adds each field that it takes to its tree, and returns the value.
local Reader = {}
Reader.__index = Reader
local function reader(range, tree) return setmetatable({ range = range, tree = tree, at = 0 }, Reader) end
function Reader:left() return self.range and self.range:len() - self.at or 0 end
function Reader:take(count)
  if count > self:left() then error("truncated", 0) end
  self.at = self.at + count
  self.taken = count > 0 and self.range:range(self.at - count, count) or nil
  return self.taken
end
function Reader:byte() return self:take(1):uint() end
function Reader:show(name, value)
  self.tree:add(fields[name], self.taken, value)
  return value
end
function Reader:number(name, count) return self:show(name, self:take(count):uint()) end
function Reader:choice(name, names, number) return self:show(name, names[number] or error("unknown " .. name, 0)) end
function Reader:bytes(name, count)
  count = count or self:left()
  if count > 0 then self.tree:add(fields[name], self:take(count)) end
end
function Reader:varint(name)
  local from, value = self.at, 0
  repeat
    if self.at - from == 5 then error("number too large", 0) end
    local scale = math.floor(128 ^ (self.at - from))
    local part = self:byte()
    value = value + part % 128 * scale
  until part < 128
  self.taken = self.range:range(from, self.at - from)
  return self:show(name, value)
end
function Reader:age(name)
  local code = self:byte()
  local shift = math.max(0, math.floor(code / 16) - 1)
  self:show(name, (code - 16 * shift) * 2 ^ shift / 16)
end
function Reader:part(title, count)
  local range = self:take(count)
  return reader(range, range and self.tree:add(range, title))
end
-- Reads fields given as "name:width", where the width is bytes, v for a varint, or n for counted bytes.
function Reader:read(layout)
  for name, width in layout:gmatch("(%S+):(%S+)") do
    if width == "v" then self:varint(name)
    elseif width == "n" then self:bytes(name, self:byte())
    elseif width == "8" then self:bytes(name, 8)
    else self:number(name, tonumber(width)) end
  end
end

-- The version of the frame that is being read.
local version

local POSITION = "flow_bps:v hops:1 timestamp:v "

local function section(r, name)
  if name == "dag" then return r:read "level:2 hops:2 depth:1 epoch:1" end
  if name == "widest" then return r:read(POSITION) end
  if name == "pace" then return r:read "slot_ms:2 beat_ms:2 hops:1" end
  if name == "order" then return r:read "revocation:v" end
  if name == "changes" then return r:read "settings_order:v software_order:v" end
  local head = r:byte()
  r:choice("status", numbered "ISOLATED CORRECT BROADCAST FEEDBACK", bits(head, 0, 6))
  r:read "distance:2 parent_label:1 weight:1"
  if name == "election" then r:read "root:4" end
  if head >= 128 then r:read "claimed_label:1" end
end

local function next_section(r)
  local head = r:byte()
  local name = SECTIONS[bits(head, 5, 3)]
  r:show("section", name or "unknown")
  local part = r:part("Variables", bits(head, 0, 5))
  if name and part:left() > 0 then section(part, name) end
  part:bytes("unread")
end

local function advert(r)
  r:read(version == 1 and "beacon_number:1" or "beacon_number:1 crowd:1")
  for _ = 1, bits(r:number("flags", 1), 4, 4) do next_section(r) end
  while r:left() > 0 do r:part("Neighbour", 7):read "neighbour:4 cost:1 heard:1 mark:1" end
end

local function state(r)
  if version == 1 then
    r:read "serial:4 echoed_serial:4"
    return advert(r)
  end
  r:read "serial:v echoed_serial:v heard:1 mark:1"
  while r:left() > 0 do next_section(r) end
end

local function half_db(r, name) r:show(name, r:take(1):int() / 2) end

local EXTENSIONS = {
  [4] = function(r)
    half_db(r, "floor_db")
    while r:left() > 0 do
      r:show("rssi_dbm", -r:byte())
      half_db(r, "snr_db")
    end
  end,
  [5] = function(r)
    local text = ("%d.%d.%d"):format(r:varint("major"), r:varint("minor"), r:varint("patch"))
    r:show("software", text .. (r:left() > 0 and r:take(r:left()):string() or ""))
  end,
}

local function report(r)
  r:read "version:1"
  local flags = r:number("flags", 1)
  r:choice("status", numbered "CONNECTED REPAIRING ISOLATED", bits(flags, 0, 2))
  r:read "boot:4 sequence:v uptime_s:v next_within_s:v"
  if bits(flags, 3, 1) == 1 then r:read "duplicate_of:4" end
  if bits(flags, 4, 1) == 0 then r:read "left:4 right:4" end
  r:read "distance:v airtime_ms:v outbox:v"
  for _ = 1, r:byte() do
    local link = r:part("Link", 7)
    link:read "neighbour:4 cost:1"
    local packed = link:number("flags", 2)
    link:show("inbound", bits(packed, 0, 6))
    link:show("outbound", bits(packed, 6, 6))
  end
  while r:left() > 0 do
    local known = EXTENSIONS[r:number("extension", 1)]
    if known then known(r:part("Extension", r:byte())) else r:read "payload:n" end
  end
end

local function datagram(r, to_gateway)
  r:read(version == 1 and "origin:4 id:3" or "origin:4")
  local port = r:number("port", 1)
  if version > 1 then
    r:age("lifetime_s")
    r:read "id:3"
  end
  r:age("age_s")
  if to_gateway and port == 1 and r:left() > 0 then report(r:part("Report", r:left())) end
  r:bytes("payload")
end

local function envelope(r, step)
  local options = r:number("flags", 1)
  r:read "steps:v"
  if step == "OPEN" then r:age("age_s") end
  local hops = r:varint("hops")
  local route = r:part("Route", 4 + 5 * hops)
  route:read("node:4 " .. ("cost:1 node:4 "):rep(hops))
  local here = r:varint("here")
  if version > 1 then here = bits(here, 1, 16) end -- Its lowest bit marks a leaf's envelope.
  local of_leaf = step == "CHECK_IN" or step == "ANCHOR"
  if not (step:find("NOTIFY") or step:find("PROBE") or of_leaf) then r:read "goal:4" end
  r:read(("break_from:4 break_to:4 "):rep(bits(options, 0, version == 1 and 4 or 3)))
  if step == "OPENED" or step == "CHECK_IN" then r:bytes("labels", here - 1) end
  if step == "OPEN" then datagram(r)
  elseif step == "CHECK_IN" then report(r:part("Report", r:left()))
  elseif step == "ANCHOR" then return
  elseif step == "OPENED" or step == "DEAD_END" then
    r:read "origin:4 id:3"
    if r:left() > 0 then
      r:choice("verdict", numbered "DELIVERED NO_LISTENER MAYBE_DUPLICATE EXPIRED", r:byte())
      r:read "cost:v"
    end
  elseif step == "TWIN" then
    r:choice("verdict", numbered "QUESTION ANSWER VERDICT", r:byte())
    r:read "inquiry:4 boot:4"
  else
    if step ~= "BROKEN" then r:read "flags:1 boot:4" end
    if r:left() > 0 then r:read "neighbour:4" end
  end
end

local function reading(r, _, flags)
  if version == 1 then
    r:read "origin:4 stream:4 sequence:v window:1 age_ds:v port:1 trail:n"
    return r:bytes("payload")
  end
  r:read "hops_left:1 origin:4 stream_id:8 port:1 sequence:4"
  if bits(flags, 0, 1) == 1 then r:read "span:v trail:n" end
  if bits(flags, 1, 1) == 0 then r:read "age_ds:v" end
  r:bytes("payload", r:left() - TAG_BYTES)
  r:bytes("seal", TAG_BYTES)
end

local function receipt(r)
  if version == 1 then return r:read "trail:n stream:4 floor:v settled:v" end
  r:read "trail:n stream:4 asked:v"
  while r:left() > TAG_BYTES + 1 do r:read "gap:v length:v" end
  if r:left() > TAG_BYTES then r:read "deferred:1" end
  r:bytes("seal", TAG_BYTES)
end

local MESSAGES = {
  STATE = state,
  DUPLICATE = function() end,
  UPLINK = function(r) r:read "hops_left:1"; datagram(r, true) end,
  READING = reading,
  RECEIPT = receipt,
  FLOW = function(r) r:read "labels:n used:1 goal:4"; datagram(r) end,
  FLOW_ERROR = function(r) r:read "trail:n goal:4 break_from:4 break_to:4" end,
  ENVELOPE = envelope,
  CHANGE = function(r) r:bytes("payload") end,
  ORDER = function(r, _, flags) r:read(flags == 1 and "trail:n origin:4" or "trail:n"); r:bytes("payload") end,
  CHECKED_IN = function(r) r:read "trail:n flags:1" end,
  GROUP = function(r, step)
    r:read "group:4"
    if step == "REQUEST" or step == "REPLY" then r:read "ticket:4 timestamp:v" end
    if step == "REQUEST" then r:age("missed_s") end
    if step == "ASCENDING" then r:read "hops_left:1" end
    if step == "ASCENDING" or step == "DATA" then datagram(r) end
  end,
  WIDEST = function(r, step)
    r:read(({ DOWN = POSITION .. "epoch:v", UP = "epoch:v timestamp:v wanted:v", REQUEST = POSITION .. "free_bps:v", DENY = POSITION,
      GRANT = POSITION .. "epoch:v", REFUSE = POSITION })[step] or "")
  end,
  STREAM = function(r, step)
    r:read "circuit:4"
    if step == "RESERVE" then r:read "origin:4 stream:4 port:1 rate_bps:v"
    elseif step == "ACCEPT" then r:read "root:4"
    elseif step == "DATA" then r:bytes("payload")
    elseif step == "RELEASE" then
      r:choice("reason", numbered "CLOSED REFUSED NO_LISTENER LOST", r:byte())
      r:read "available_bps:v"
    end
  end,
}

-- By sender and label: whom a hello gave that label, the fragments so far, and the headers in their
-- slots; and by short address, the full one. Wireshark visits frames again in any order, so what
-- the first pass finds is kept by frame number.
local peers, partial, headers, senders, found
function ringlet.init() peers, partial, headers, senders, found = {}, {}, {}, {}, {} end

local function remembered(pinfo, key, value)
  found[pinfo.number] = found[pinfo.number] or {}
  if not pinfo.visited then found[pinfo.number][key] = value end
  return found[pinfo.number][key]
end

local function hex_left(r) return r:left() > 0 and r.range:range(r.at):bytes():tohex() or "" end
local function reader_of(hex, title, tree) return reader(ByteArray.new(hex):tvb(title):range(), tree) end

-- The rest of a message with its header spelt out; nil if the capture lacks the header's definition.
local function expand(r, pinfo, link, place)
  headers[link] = headers[link] or {}
  local slot = r:byte()
  if slot == 0 then
    slot = r:number("slot", 1)
    r:read "header:n"
    if not pinfo.visited then headers[link][slot] = r.taken and r.taken:bytes():tohex() or "" end
  else
    r:show("slot", slot)
  end
  local header = remembered(pinfo, place, headers[link][slot])
  return header and reader_of(header .. hex_left(r), "Message with its header", r.tree)
end

local function message(r, pinfo, link, place)
  local first = r:byte()
  local kind = r:choice("kind", KINDS, bits(first, 0, 4))
  local flags = bits(first, 4, 4)
  local step = STEPS[kind] and r:choice("step", STEPS[kind], flags)
  if not step then r:show("flags", flags) end
  pinfo.cols.info:append(" " .. kind .. (step and " " .. step or ""))
  local whole = r
  if version > 1 and HAS_HEADER[kind] then
    whole = expand(r, pinfo, link, place)
    if not whole then return r:bytes("sealed") end
    r:take(r:left())
  end
  MESSAGES[kind](whole, step, flags)
  whole:bytes("unread")
end

local function data(r, pinfo, link)
  if r:left() == 0 then return pinfo.cols.info:append(" request to send") end
  local head = r:byte()
  local first, last = bits(head, 7, 1), bits(head, 6, 1)
  local sequence_bits = version == 1 and 6 or 5
  r:show("first", first == 1)
  r:show("last", last == 1)
  local packed = version > 1 and r:show("packed", bits(head, 5, 1) == 1)
  local sequence = r:show("sequence", bits(head, 0, sequence_bits))
  local before = partial[link] or {}
  local repeated = remembered(pinfo, "repeated", before.sequence == sequence)
  if not pinfo.visited and not repeated then
    local follows = before.sequence == (sequence - 1) % 2 ^ sequence_bits and before.hex
    local start = first == 1 and "" or follows
    local hex = start and r:left() > 0 and start .. hex_left(r)
    partial[link] = { sequence = sequence, hex = last == 0 and hex }
    remembered(pinfo, "whole", first == 0 and last == 1 and hex)
  end
  if repeated then r:show("repeated", true) end
  if packed then
    while r:left() > 0 do message(r:part("Message", r:varint("length")), pinfo, link, r.at) end
  elseif first == 1 and last == 1 then
    message(r, pinfo, link, 0)
  else
    r:bytes("fragment")
    local whole = found[pinfo.number].whole
    if whole then
      message(reader_of(whole, "Reassembled message", r.tree), pinfo, link, 0)
    else
      pinfo.cols.info:append(" fragment")
    end
  end
  if repeated then pinfo.cols.info:append(" (again)") end
end

-- The two halves of an address, XORed.
local function short_address(address)
  local short = 0
  for bit = 0, 15 do short = short + (bits(address, bit, 1) + bits(address, bit + 16, 1)) % 2 * 2 ^ bit end
  return math.floor(short)
end

local function link_of(sender, label) return ("%d %d"):format(sender, label) end

-- Each reads the clear header after the first byte, and returns type, source, addressee and link.
local function first_version_header(r, pinfo, first)
  local type = r:choice("type", FIRST_VERSION_TYPES, bits(first, 3, 2))
  r:show("key", bits(first, 0, 3))
  local source = r:number("src", 4)
  if type == "BEACON" or type == "HELLO" then
    r:read "boot_id:8 serial:4"
    return type, source, type == "HELLO" and r:number("dst", 4)
  end
  local link = link_of(source, r:number("label", 1))
  local target = remembered(pinfo, "target", peers[link])
  if target then r:show("dst", target) end
  r:read "counter:2"
  return type, source, target, link
end

local function open_header(r, pinfo, first)
  local type = r:show("type", bits(first, 3, 1) == 1 and "HELLO" or "BEACON")
  r:show("key", bits(first, 0, 3))
  local source = r:number("src", 4)
  if not pinfo.visited then senders[short_address(source)] = source end
  r:read "boot_id:8 serial:v"
  return type, source, type == "HELLO" and r:number("dst", 4)
end

local function session_header(r, pinfo, first)
  local type = r:choice("type", SESSION_TYPES, bits(first, 2, 2))
  r:show("control", bits(first, 1, 1) == 1)
  r:show(type == "ACK" and "clear_to_send" or "poll", bits(first, 0, 1) == 1)
  local short = r:number("short_src", 2)
  local source = remembered(pinfo, "source", senders[short])
  if source then r:show("src", source) end
  local link = type ~= "ACK" and link_of(short, r:number("label", 1))
  local target = link and remembered(pinfo, "target", peers[link])
  if target then r:show("dst", target) end
  r:read "counter:1"
  return type, source, target, link
end

local function hello(r, pinfo, source, target)
  if version == 1 then
    r:read "peer_boot:4 challenge:8 echo:8"
  else
    pinfo.cols.info:append(" " .. r:choice("step", HELLO_STEPS, r:byte()))
    r:read "peer_boot:4 number:v echoed_number:v"
  end
  local link = link_of(version == 1 and source or short_address(source), r:number("label", 1))
  if version > 1 and r:left() > 0 then r:read "leaf:1" end
  if not pinfo.visited then peers[link], partial[link] = target, nil end
end

local function ack(r)
  if version == 1 then
    r:read "acknowledged:2"
    if r:left() > 0 then r:show("pause_exponent", bits(r:number("flags", 1), 0, 7)) end
  elseif r:left() > 0 then
    local pause = r:byte()
    r:show("pause_s", pause == 0 and 0 or 2 ^ (bits(pause, 0, 7) / 4) / 1000)
    r:show("strict", pause >= 128)
    if r:left() > 0 then state(r) end
  end
end

local function frame(r, pinfo)
  if r:byte() ~= 1 then error("capture of a later release", 0) end
  local decrypted = r:show("decrypted", r:byte() % 2 == 1)
  local first = r:byte()
  version = r:show("version", bits(first, 5, 3))
  if version ~= 1 and version ~= 2 then error("unknown version of frame", 0) end
  local header = version == 1 and first_version_header or bits(first, 4, 1) == 1 and session_header or open_header
  local type, source, target, link = header(r, pinfo, first)
  pinfo.cols.info = type
  pinfo.cols.src = source and ("%08x"):format(source) or "?"
  pinfo.cols.dst = target and ("%08x"):format(target) or type == "BEACON" and "all" or "?"
  if r:left() < TAG_BYTES then error("truncated", 0) end
  local body = r:part("Body", r:left() - TAG_BYTES)
  r:bytes("tag")
  if not decrypted then body:bytes("sealed")
  elseif type == "BEACON" then advert(body)
  elseif type == "DATA" then data(body, pinfo, link)
  elseif type == "HELLO" then hello(body, pinfo, source, target)
  elseif type == "ACK" then ack(body)
  end
  body:bytes("unread")
end

function ringlet.dissector(tvb, pinfo, root)
  pinfo.cols.protocol = "Ringlet"
  local tree = root:add(ringlet, tvb())
  local sound, problem = pcall(frame, reader(tvb(), tree), pinfo)
  if not sound then tree:add_proto_expert_info(malformed, tostring(problem)) end
  return tvb:len()
end
