local function show(value) return type(value) == "table" and value.name or tostring(value) end
local meta = {}
for _, event in ipairs({"add", "sub", "mul", "div", "mod", "pow", "unm", "concat"}) do
  meta["__" .. event] = function(a, b) return event .. "(" .. show(a) .. "," .. show(b) .. ")" end
end
meta.__eq = function(a, b) return a.rank == b.rank and "yes" end
meta.__lt = function(a, b) return a.rank < b.rank end
meta.__call = function(self, ...) return self.name, ... end
meta.__tostring = function(self) return "<" .. self.name .. ">" end
meta.__len = function() return "ignored for tables" end
local function new(name, rank) return setmetatable({name = name, rank = rank}, meta) end
local a, b, twin = new("a", 1), new("b", 2), new("twin", 1)

print(a + b, a - 1, 2 * a, "3" / a, a % "x", a ^ a, 1 ^ a, -a, #a)
print(a .. b, 1 .. a, "x" .. "y" .. a .. "z" .. 2, a .. "p" .. "q")
print(a == twin, a ~= twin, a == b, a == {rank = 1}, a == 1, rawequal(a, twin))
print(a < b, a > b, a <= twin, b <= a, a >= b, pcall(function() return a < 1 end))
meta.__le = function() return nil end
print(a <= twin, a(1, 2), tostring(a), (function() return b("tail") end)(), pcall(a, "protected"))
for name, state in a, "state" do print(name, state) break end

local base = {greet = function(self) return "hello " .. self.name end}
local middle = setmetatable({}, {__index = base})
print(setmetatable({name = "leaf"}, {__index = middle}):greet(), rawget(middle, "greet"))

local log, store = {}, {}
local proxy = setmetatable({present = 1, 10}, {
  __index = function(_, key) return "missing " .. tostring(key) end,
  __newindex = function(self, key, value) log[#log + 1] = tostring(key) rawset(self, key, value) end,
})
proxy.present = 2 proxy.fresh = 3 proxy.fresh = 4 proxy[1] = nil proxy[1] = 5 proxy.present = nil proxy.present = 6
print(table.concat(log, ","), proxy.other, proxy[2], proxy[1], proxy[true], proxy[nil])
local forwarding = setmetatable({}, {__newindex = store})
forwarding.key = "value"
print(forwarding.key, store.key)

local locked = setmetatable({}, {__metatable = "private"})
print(getmetatable(locked), getmetatable("").__index == string, getmetatable(1), pcall(setmetatable, locked, {}))
print(getmetatable(setmetatable(new("gone"), nil)))

local function deep(n) return n == 0 and 0 or 1 + deep(n - 1) end
local growing = setmetatable({}, {__add = function() return deep(3000) end, __concat = function() return deep(9000) end})
local before = "kept"
print(before, growing + 1, "a" .. growing .. "b", before)

local function count(table) local n = 0 for _ in pairs(table) do n = n + 1 end return n end
local keys, values = setmetatable({}, {__mode = "k"}), setmetatable({}, {__mode = "v"})
local function fill()
  for i = 1, 20 do keys[{}] = i values[i] = {} values["f" .. i] = function() end end
  keys[a], keys.text, values.kept, values.text = 1, {}, a, "string" .. #log
end
fill()
collectgarbage()
print(count(keys), count(values), values.text)
