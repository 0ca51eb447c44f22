local function show(list) return table.concat(list, ",") end
local function count(table) local n = 0 for _ in pairs(table) do n = n + 1 end return n end

local list = {}
for i = 1, 5 do table.insert(list, i) end
table.insert(list, 1, "first")
table.insert(list, 4, "middle")
table.insert(list, #list + 1, "last")
print(show(list), table.remove(list), table.remove(list, 1), table.remove(list, 99), show(list), table.getn(list))
print(table.remove({}), table.concat({}), table.concat({1, 2, 3}, "-", 2), table.concat({1, 2.5}, 0), table.concat({1}, "", 2, 1))
print(table.maxn({[1.5] = 1, [10] = 1, x = 1}), table.maxn({}), pcall(table.setn, {}, 1))
print(table.foreachi({"a", "b", "c"}, function(i, v) if i == 2 then return v end end), table.foreach({k = "v"}, print))

local keys = {[1] = "one", [1.5] = "fraction", [0] = "zero", [-1] = "negative", [2 ^ 53] = "large", [true] = "true", [print] = "function"}
local zero = 0
print(keys[1.0], keys[3 / 2], keys[-zero], keys[-1], keys[2 ^ 53], keys[true], keys[print], keys["1"], keys[2 ^ 32 + 1], keys[0 / 0])

local state = 7
local function random(limit)
  state = state * 16807 % 2147483647
  return state % limit + 1
end
for _, size in ipairs({0, 1, 2, 7, 100, 500}) do
  local numbers, words = {}, {}
  for i = 1, size do numbers[i], words[i] = random(50), "w" .. random(1000) end
  table.sort(numbers, function(a, b) return a > b end)
  table.sort(words)
  print(show(numbers):sub(-40), show(words):sub(1, 40))
end

local backwards, queue, head, tail = {}, {}, 1, 0
for i = 300, 1, -1 do backwards[i] = i end
local inOrder = true
for i, value in ipairs(backwards) do inOrder = inOrder and i == value end
print(#backwards, inOrder)
for i = 1, 3000 do
  tail = tail + 1
  queue[tail] = i
  if i % 3 ~= 0 then queue[head] = nil head = head + 1 end
end
print(count(queue), queue[head], queue[tail], queue[head - 1])

local mixed, sum = {}, 0
for i = 1, 5000 do
  local key = random(300)
  mixed[random(3) == 1 and "k" .. key or key] = random(4) > 1 and i or nil
end
for key, value in pairs(mixed) do
  sum = sum + value
  assert(mixed[key] == value)
end
print(count(mixed), sum)
for key in pairs(mixed) do mixed[key] = nil collectgarbage() end
print(next(mixed))
local stack = {}
for round = 1, 3 do
  for i = 1, 100 do stack[#stack + 1] = i end
  for _ = 1, 60 do stack[#stack] = nil end
  print(round, #stack, stack[#stack])
end

print(math.floor(-1.5), math.ceil(-1.5), math.abs(-3), math.max(1, 5, 3), math.min(2, -1), math.sqrt(2), math.pi, -math.huge)
print(math.fmod(-7, 3), math.pow(2, 10), math.exp(1), math.log(10), math.log10(1000), math.deg(1), math.rad(90), math.ldexp(1, 4))
print(math.sin(1), math.cos(1), math.tan(1), math.asin(1), math.acos(0), math.atan(1), math.atan2(1, -1), math.sinh(1), math.cosh(1), math.tanh(1))
print(math.modf(-2.5), math.frexp(10))
