/** The Lua functions that blocks need and Lua lacks. None touches the arm or a global, or calls another of them. */

export const HELPERS: Readonly<Record<string, string>> = {
  is_prime: `function is_prime(n)
  if n < 2 or n % 1 ~= 0 then return false end
  for divisor = 2, math.sqrt(n) do
    if n % divisor == 0 then return false end
  end
  return true
end`,

  list_sum: `function list_sum(list)
  local sum = 0
  for _, item in ipairs(list) do sum = sum + item end
  return sum
end`,

  list_average: `function list_average(list)
  local sum = 0
  for _, item in ipairs(list) do sum = sum + item end
  return #list > 0 and sum / #list or 0
end`,

  list_min: `function list_min(list)
  local least = list[1] or 0
  for _, item in ipairs(list) do least = math.min(least, item) end
  return least
end`,

  list_max: `function list_max(list)
  local most = list[1] or 0
  for _, item in ipairs(list) do most = math.max(most, item) end
  return most
end`,

  list_median: `function list_median(list)
  local numbers = {}
  for _, item in ipairs(list) do
    if type(item) == "number" then numbers[#numbers + 1] = item end
  end
  if #numbers == 0 then return 0 end
  table.sort(numbers)
  local middle = (#numbers + 1) // 2
  return #numbers % 2 == 1 and numbers[middle] or (numbers[middle] + numbers[middle + 1]) / 2
end`,

  list_modes: `function list_modes(list)
  local counts, most, modes = {}, 0, {}
  for _, item in ipairs(list) do
    counts[item] = (counts[item] or 0) + 1
    if counts[item] > most then most, modes = counts[item], {} end
    if counts[item] == most then modes[#modes + 1] = item end
  end
  return modes
end`,

  list_deviation: `function list_deviation(list)
  local sum, squares = 0, 0
  for _, item in ipairs(list) do sum = sum + item end
  for _, item in ipairs(list) do squares = squares + (item - sum / #list) ^ 2 end
  return math.sqrt(squares / (#list - 1))
end`,

  list_of: `function list_of(item, count)
  local list = {}
  for i = 1, count do list[i] = item end
  return list
end`,

  list_find: `function list_find(list, wanted, last)
  local found = 0
  for i = 1, #list do
    if list[i] == wanted and (last or found == 0) then found = i end
  end
  return found
end`,

  list_access: `function list_access(list, action, where, at, value)
  local last = action == "insert" and where == "last" and #list + 1 or #list
  local i = where == "random" and math.random(math.max(last, 1)) or last + 1 - at
  if action == "get" then return list[i] end
  if action == "remove" then return table.remove(list, i) end
  if action == "insert" then table.insert(list, i, value) else list[i] = value end
end`,

  list_part: `function list_part(list, from, fromEnd, to, toEnd)
  local part = {}
  for i = fromEnd and #list + 1 - from or from, toEnd and #list + 1 - to or to do part[#part + 1] = list[i] end
  return part
end`,

  list_sorted: `function list_sorted(list, by, descending)
  local function key(item)
    if by == "number" then return tonumber(item) or 0 end
    return by == "text" and tostring(item) or tostring(item):lower()
  end
  local sorted = table.move(list, 1, #list, 1, {})
  table.sort(sorted, function(a, b)
    if descending then a, b = b, a end
    return key(a) < key(b)
  end)
  return sorted
end`,

  list_reversed: `function list_reversed(list)
  local reversed = {}
  for i = 1, #list do reversed[i] = list[#list + 1 - i] end
  return reversed
end`,

  text_find: `function text_find(text, wanted, last)
  local found, at = 0, string.find(text, wanted, 1, true)
  while at and (last or found == 0) do found, at = at, string.find(text, wanted, at + 1, true) end
  return found
end`,

  text_letter: `function text_letter(text, at)
  at = at or math.random(#text)
  return string.sub(text, at, at)
end`,

  text_title: `function text_title(text)
  return (string.gsub(text, "(%S)(%S*)", function(first, rest) return first:upper() .. rest:lower() end))
end`,

  text_count: `function text_count(text, wanted)
  return select(2, string.gsub(text, string.gsub(wanted, "%p", "%%%0"), ""))
end`,

  text_replace: `function text_replace(text, old, new)
  if old == "" then return text end
  return (string.gsub(text, string.gsub(old, "%p", "%%%0"), (string.gsub(new, "%%", "%%%%"))))
end`,

  text_split: `function text_split(text, separator)
  local parts, from = {}, 1
  if separator == "" then
    for letter in string.gmatch(text, "[^\\128-\\191][\\128-\\191]*") do parts[#parts + 1] = letter end
    return parts
  end
  repeat
    local first, last = string.find(text, separator, from, true)
    parts[#parts + 1] = string.sub(text, from, first and first - 1)
    from = last and last + 1
  until not from
  return parts
end`,

  text_fields: `function text_fields(text, separators)
  local fields = {}
  local pattern = separators == "" and ".+" or "[^" .. string.gsub(separators, "%p", "%%%0") .. "]+"
  for field in string.gmatch(text, pattern) do fields[#fields + 1] = field end
  return fields
end`,

  // Orientations are blended as quaternions {w, x, y, z}, since angles jump at 180 degrees.
  grid_points: `function grid_points(corners, counts)
  local first = corners[1]
  local field = first.pose and "pose" or "coordinate"
  local function quaternion(pose)
    local x, y, z = math.rad(pose[4]) / 2, math.rad(pose[5]) / 2, math.rad(pose[6]) / 2
    local cx, cy, cz, sx, sy, sz = math.cos(x), math.cos(y), math.cos(z), math.sin(x), math.sin(y), math.sin(z)
    return {cx*cy*cz + sx*sy*sz, sx*cy*cz - cx*sy*sz, cx*sy*cz + sx*cy*sz, cx*cy*sz - sx*sy*cz}
  end
  local function between(a, b, share)
    local pose = {a[1], a[2], a[3], a[4], a[5], a[6]}
    for i = 1, 3 do pose[i] = a[i] + (b[i] - a[i]) * share end
    local p, q = quaternion(a), quaternion(b)
    local cosine = p[1]*q[1] + p[2]*q[2] + p[3]*q[3] + p[4]*q[4]
    if share == 0 or math.abs(cosine) > 1 - 1e-14 then return pose end
    local angle = math.acos(math.abs(cosine))
    local ofP = math.sin((1 - share) * angle) / math.sin(angle)
    local ofQ = math.sin(share * angle) / math.sin(angle) * (cosine < 0 and -1 or 1)
    for i = 1, 4 do p[i] = p[i] * ofP + q[i] * ofQ end
    local w, x, y, z = table.unpack(p)
    local sum, difference = math.atan(z + x, w - y), math.atan(z - x, w + y)
    local pitch = 2 * math.atan(math.sqrt((w + y)^2 + (z - x)^2), math.sqrt((w - y)^2 + (z + x)^2))
    pose[4] = (math.deg(sum - difference) + 180) % 360 - 180
    pose[5] = math.deg(pitch) - 90
    pose[6] = (math.deg(sum + difference) + 180) % 360 - 180
    return pose
  end
  local poses = {}
  for i = 1, 1 << #counts do
    local corner = corners[i] or error("Corner " .. i .. " of the grid is missing.", 2)
    if (corner.user or 0) ~= (first.user or 0) or (corner.tool or 0) ~= (first.tool or 0) then
      error("Corner " .. i .. " of the grid has other frames than corner 1.", 2)
    end
    poses[i] = corner[field] or error("Corner " .. i .. " of the grid has no " .. field .. ".", 2)
  end
  local function inLayer(at, u, v)
    local near = between(poses[at], poses[at + 1], u)
    return counts[2] and between(near, between(poses[at + 3], poses[at + 2], u), v) or near
  end
  local nx, ny, nz = counts[1], counts[2] or 1, counts[3] or 1
  local points = {}
  for i = 0, nx * ny * nz - 1 do
    local u, v = i % nx / math.max(nx - 1, 1), i // nx % ny / math.max(ny - 1, 1)
    local pose = inLayer(1, u, v)
    if counts[3] then pose = between(pose, inLayer(5, u, v), i // (nx * ny) / math.max(nz - 1, 1)) end
    points[i + 1] = {
      [field] = pose, joint = first.joint, armOrientation = first.armOrientation, user = first.user, tool = first.tool,
    }
  end
  return points
end`,
};
