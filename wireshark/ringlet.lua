-- Wireshark dissector for Ringlet's captures. docs/wire-format.md describes what it reads, and
-- docs/captures.md how to use it.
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

local TYPES = numbered "BEACON HELLO DATA ACK"
local KINDS = numbered "STATE DUPLICATE UPLINK READING RECEIPT FLOW FLOW_ERROR ENVELOPE GROUP WIDEST STREAM"
local STEPS = {
  ENVELOPE = numbered "OPEN OPENED DEAD_END NOTIFY_LEFT NOTIFY_RIGHT ADOPTED TEAR_DOWN BROKEN TWIN",
  GROUP = numbered "REQUEST REPLY LEAVE DATA ASCENDING",
  WIDEST = numbered "DOWN UP REQUEST DENY LEAVE GRANT REFUSE",
  STREAM = numbered "RESERVE ACCEPT REFRESH DATA RELEASE",
}
local SECTIONS = numbered "paths election dag widest"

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
  here uptime_s next_within_s airtime_ms outbox inbound outbound extension age_ds]], base.DEC)
declare(ProtoField.uint32, [[src dst peer_boot flags mark neighbour root origin stream settled goal node
  break_from break_to boot left right group ticket circuit inquiry duplicate_of]], base.HEX)
declare(ProtoField.uint64, "boot_id challenge echo", base.HEX)
declare(ProtoField.bytes, "tag sealed payload labels trail fragment unread")
declare(ProtoField.bool, "decrypted first last repeated")
declare(ProtoField.double, "age_s missed_s")
declare(ProtoField.string, "type kind step section status verdict reason")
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

local POSITION = "flow_bps:v hops:1 timestamp:v "

local function section(r, name)
  if name == "dag" then return r:read "level:2 hops:2 depth:1 epoch:1" end
  if name == "widest" then return r:read(POSITION) end
  local head = r:byte()
  r:choice("status", numbered "ISOLATED CORRECT BROADCAST FEEDBACK", bits(head, 0, 7))
  r:read "distance:2 parent_label:1 weight:1"
  if name == "election" then r:read "root:4" end
  if head >= 128 then r:read "claimed_label:1" end
end

local function advert(r)
  r:read "beacon_number:1"
  for _ = 1, bits(r:number("flags", 1), 4, 4) do
    local head = r:byte()
    local name = SECTIONS[bits(head, 5, 3)]
    r:show("section", name or "unknown")
    local part = r:part("Variables", bits(head, 0, 5))
    if name and part:left() > 0 then section(part, name) end
    part:bytes("unread")
  end
  while r:left() > 0 do r:part("Neighbour", 7):read "neighbour:4 cost:1 heard:1 mark:1" end
end

local function report(r)
  r:read "version:1"
  local flags = r:number("flags", 1)
  r:choice("status", numbered "CONNECTED REPAIRING ISOLATED", bits(flags, 0, 2))
  r:read "boot:4 sequence:v uptime_s:v next_within_s:v"
  if bits(flags, 3, 1) == 1 then r:read "duplicate_of:4" end
  r:read "left:4 right:4 distance:v airtime_ms:v outbox:v"
  for _ = 1, r:byte() do
    local link = r:part("Link", 7)
    link:read "neighbour:4 cost:1"
    local packed = link:number("flags", 2)
    link:show("inbound", bits(packed, 0, 6))
    link:show("outbound", bits(packed, 6, 6))
  end
  while r:left() > 0 do r:read "extension:1 payload:n" end
end

local function parcel(r, to_gateway)
  r:read "origin:4 id:3"
  local port = r:number("port", 1)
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
  if not step:find("NOTIFY") then r:read "goal:4" end
  r:read(("break_from:4 break_to:4 "):rep(bits(options, 0, 4)))
  if step == "OPENED" then r:bytes("labels", here - 1) end
  if step == "OPEN" then parcel(r)
  elseif step == "OPENED" or step == "DEAD_END" then
    r:read "origin:4 id:3"
    if r:left() > 0 then
      r:choice("verdict", numbered "DELIVERED NO_LISTENER MAYBE_DUPLICATE", r:byte())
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

local MESSAGES = {
  STATE = function(r) r:read "serial:4 echoed_serial:4"; advert(r) end,
  DUPLICATE = function() end,
  UPLINK = function(r) r:read "hops_left:1"; parcel(r, true) end,
  READING = function(r) r:read "origin:4 stream:4 sequence:v window:1 age_ds:v port:1 trail:n"; r:bytes("payload") end,
  RECEIPT = function(r) r:read "trail:n stream:4 floor:v settled:v" end,
  FLOW = function(r) r:read "labels:n used:1 goal:4"; parcel(r) end,
  FLOW_ERROR = function(r) r:read "trail:n goal:4 break_from:4 break_to:4" end,
  ENVELOPE = envelope,
  GROUP = function(r, step)
    r:read "group:4"
    if step == "REQUEST" or step == "REPLY" then r:read "ticket:4 timestamp:v" end
    if step == "REQUEST" then r:age("missed_s") end
    if step == "ASCENDING" then r:read "hops_left:1" end
    if step == "ASCENDING" or step == "DATA" then parcel(r) end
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

local function message(r, pinfo)
  local first = r:byte()
  local kind = r:choice("kind", KINDS, bits(first, 0, 4))
  local step = STEPS[kind] and r:choice("step", STEPS[kind], bits(first, 4, 4))
  if not step then r:show("flags", bits(first, 4, 4)) end
  pinfo.cols.info:append(" " .. kind .. (step and " " .. step or ""))
  MESSAGES[kind](r, step)
  r:bytes("unread")
end

-- By sender and label: whom a hello gave that label, and the fragments so far. Wireshark visits
-- frames again in any order, so what the first pass finds is kept by frame number.
local peers, partial, found
function ringlet.init() peers, partial, found = {}, {}, {} end

local function data(r, pinfo, link)
  local head = r:byte()
  local first, last = bits(head, 7, 1), bits(head, 6, 1)
  r:show("first", first == 1)
  r:show("last", last == 1)
  local sequence = r:show("sequence", bits(head, 0, 6))
  local facts = found[pinfo.number]
  if not pinfo.visited then
    local before = partial[link] or {}
    facts.repeated = before.sequence == sequence
    if not facts.repeated then
      local follows = before.sequence == (sequence - 1) % 64 and before.hex
      local start = first == 1 and "" or follows
      local hex = start and r:left() > 0 and start .. r.range:range(r.at):bytes():tohex()
      partial[link] = { sequence = sequence, hex = last == 0 and hex }
      facts.whole = first == 0 and last == 1 and hex
    end
  end
  if facts.repeated then r:show("repeated", true) end
  if first == 1 and last == 1 then
    message(r, pinfo)
  else
    r:bytes("fragment")
    if facts.whole then
      message(reader(ByteArray.new(facts.whole):tvb("Reassembled message"):range(), r.tree), pinfo)
    else
      pinfo.cols.info:append(" fragment")
    end
  end
  if facts.repeated then pinfo.cols.info:append(" (again)") end
end

local function frame(r, pinfo)
  if r:byte() ~= 1 then error("capture of a later release", 0) end
  local decrypted = r:show("decrypted", r:byte() % 2 == 1)
  local first = r:byte()
  if r:show("version", bits(first, 5, 3)) ~= 1 then error("unknown version of frame", 0) end
  local type = r:choice("type", TYPES, bits(first, 3, 2))
  r:show("key", bits(first, 0, 3))
  local source = r:number("src", 4)
  pinfo.cols.src = ("%08x"):format(source)
  pinfo.cols.info = type
  local link, target
  if type == "DATA" or type == "ACK" then
    link = source .. " " .. r:number("label", 1)
    found[pinfo.number] = found[pinfo.number] or { target = peers[link] }
    target = found[pinfo.number].target
    if target then r:show("dst", target) end
    r:read "counter:2"
  else
    r:read "boot_id:8 serial:4"
    target = type == "HELLO" and r:number("dst", 4)
  end
  pinfo.cols.dst = target and ("%08x"):format(target) or type == "BEACON" and "all" or "?"
  if r:left() < TAG_BYTES then error("truncated", 0) end
  local body = r:part("Body", r:left() - TAG_BYTES)
  r:bytes("tag")
  if not decrypted then body:bytes("sealed")
  elseif type == "BEACON" then advert(body)
  elseif type == "DATA" then data(body, pinfo, link)
  elseif type == "HELLO" then
    body:read "peer_boot:4 challenge:8 echo:8"
    link = source .. " " .. body:number("label", 1)
    if not pinfo.visited then peers[link], partial[link] = target, nil end
  else
    body:read "acknowledged:2"
    if body:left() > 0 then body:show("pause_exponent", bits(body:number("flags", 1), 0, 7)) end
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
