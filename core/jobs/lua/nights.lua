-- Nights and their revisions. Jobs expire unseen, and earlier releases delete them and their batches without
-- a thought for nights. So a revision has a hash of its own, and whoever finds its jobs gone forgets it.

local NIGHTS = key('nights')
local UNADOPTED = key('nights', 'unadopted')
local ADOPTED = key('nights', 'adopted')
local BATCHES_AT_ONCE = 500

for _, command in ipairs({'submit_revision', 'repeated', 'mark_stopped', 'dispatch', 'adopt'}) do
  PROMISES[command] = true
end

local function first_living_job(ids)
  for _, id in ipairs(ids) do
    if redis.call('EXISTS', key('job', id)) == 1 then return id end
  end
end

local function forget_batch(id)
  redis.call('UNLINK', key('batch', id))
  for _, list in ipairs({key('batches'), key('batches', 2), UNADOPTED}) do redis.call('ZREM', list, id) end
end

local function read_revision(id)
  local revision = as_table(redis.call('HGETALL', key('revision', id)))
  revision.id = id
  return revision.night and revision or nil
end

-- Gives whether it was gone.
local function forget_if_gone(revision)
  if first_living_job(cmsgpack.unpack(revision.jobs)) then return false end
  for digest in revision.parts:gmatch('%x+') do hold('part', digest, revision.id, nil) end
  redis.call('UNLINK', key('revision', revision.id))
  redis.call('ZREM', key('night', revision.night, 'revisions'), revision.id)
  -- Its key, and so its id, may belong to another batch by now.
  if not first_living_job(jobs_of_batch(revision.id)) then forget_batch(revision.id) end
  return true
end

local function forget_night(night)
  for _, number in ipairs(redis.call('ZRANGE', key('night', night, 'handouts'), 0, -1)) do
    redis.call('UNLINK', key('night', night, 'handout', number))
  end
  for _, id in ipairs(redis.call('HKEYS', key('night', night, 'adopted'))) do
    if redis.call('HGET', ADOPTED, id) == night then redis.call('HDEL', ADOPTED, id) end
  end
  redis.call('UNLINK', key('night', night), key('night', night, 'handouts'), key('night', night, 'adopted'))
  redis.call('ZREM', NIGHTS, night)
end

-- Gives the night's latest living revision, and lists the night in its place. Without one, the night goes.
local function settle_night(night)
  local revisions = key('night', night, 'revisions')
  while true do
    local id = redis.call('ZRANGE', revisions, -1, -1)[1]
    if not id then return forget_night(night) end
    local revision = read_revision(id)
    if revision and not forget_if_gone(revision) then
      redis.call('ZADD', NIGHTS, revision.place, night)
      return revision
    end
    redis.call('ZREM', revisions, id)
  end
end

local function find_revision(id)
  local revision = read_revision(id)
  if not revision or not forget_if_gone(revision) then return revision end
  settle_night(revision.night)
end

local function numbers_after(night, number)
  local numbers = {}
  for _, id in ipairs(redis.call('ZRANGE', key('night', night, 'revisions'), '(' .. number, '+inf', 'BYSCORE')) do
    local revision = find_revision(id)
    if revision then table.insert(numbers, revision.number) end
  end
  return table.concat(numbers, ' ')
end

-- Make a stored batch its night's newest revision. `place` orders the nights, and comes from `sequence`.
local function add_revision(id, night, fields)
  local number, jobs = redis.call('HINCRBY', key('night', night), 'last', 1), jobs_of_batch(id)
  redis.call(
    'HSET', key('revision', id), 'night', night, 'number', number, 'jobs', cmsgpack.pack(jobs),
    'parts', table.concat(fields.parts, ' '), 'passed_over', fields.passed_over, 'place', fields.place,
    'created', fields.created)
  redis.call('ZADD', key('night', night, 'revisions'), number, id)
  redis.call('ZADD', NIGHTS, fields.place, night)
  for _, digest in ipairs(fields.parts) do hold('part', digest, id, FOR_EVER) end
  for _, job_id in ipairs(jobs) do
    local job = read_record(job_id)
    if job then update(job, {revisions = (job.revisions or '') .. id .. ' '}) end
  end
  return number
end

-- Gives when a living batch was submitted, and its place among the jobs.
local function arrival_of(id)
  local job = read_record(first_living_job(jobs_of_batch(id)))
  return job.submitted, tonumber(redis.call('ZSCORE', job_list(job.format), job.id)) or 0
end

-- Whether it is a night from before there were revisions.
local function is_old_night(id)
  return redis.call('HEXISTS', key('batch', id), 'attached:night') == 1
end

local function is_unadopted(id)
  return is_old_night(id) and not find_revision(id) and first_living_job(jobs_of_batch(id))
end

function commands.submit_revision(args)
  local id = args.batch.id
  find_revision(id) -- forgets what an earlier use of the key has left
  if first_living_job(jobs_of_batch(id)) then return commands.submit(args) end -- a repeat, or a conflict
  local night, passed_over = args.new_night, ''
  if args.parent then
    local parent = find_revision(args.parent)
    if not parent then
      refuse(first_living_job(jobs_of_batch(args.parent)) and 'no_revision' or 'no_batch', args.parent)
    end
    local newest = settle_night(parent.night)
    if args.expect_newest and newest.id ~= parent.id then refuse('outdated', newest.number .. ',' .. newest.id) end
    night, passed_over = parent.night, numbers_after(parent.night, parent.number)
  end
  for _, digest in ipairs(args.parts) do
    if redis.call('EXISTS', key('part', digest)) == 0 then refuse('attachments_lost', id) end
  end
  local statuses = commands.submit(args)
  local place = redis.call('INCR', key('sequence'))
  add_revision(id, night, {parts = args.parts, passed_over = passed_over, place = place, created = now})
  return statuses
end

function commands.repeated(args)
  if not first_living_job(jobs_of_batch(args.id)) then return nil end
  if not is_old_night(args.id) and redis.call('HGET', key('batch', args.id), 'fingerprint') ~= args.fingerprint then
    refuse('batch_key_taken', args.id)
  end
  return commands.batch({batch = args.id})
end

local function last_handout_before(revision)
  for _, number in ipairs(redis.call('ZRANGE', key('night', revision.night, 'handouts'), 0, -1, 'REV')) do
    if tonumber(number) < tonumber(revision.number) then return number end
  end
end

function commands.revision(args)
  local id = args.id
  local revision = find_revision(id)
  local statuses = commands.batch({batch = id})
  local newest = revision and settle_night(revision.night) or {id = id, number = '1'}
  local handout = revision and last_handout_before(revision)
  revision = revision or {night = id, number = '1', passed_over = '', created = (arrival_of(id))}
  local marks, flat = redis.call('HMGET', key('batch', id), 'stopped', 'dispatched'), {}
  local fields = {
    night = revision.night, number = revision.number, passed_over = revision.passed_over, created = revision.created,
    newest = newest.id, newest_number = newest.number, handout = handout, stopped = marks[1], dispatched = marks[2],
  }
  for name, value in pairs(fields) do
    if value then
      table.insert(flat, name)
      table.insert(flat, value)
    end
  end
  return {statuses, flat}
end

function commands.mark_stopped(args)
  if #commands.unfinished({jobs = jobs_of_batch(args.id)}) > 0 then
    redis.call('HSET', key('batch', args.id), 'stopped', now)
  end
end

function commands.dispatch(args)
  local batch, attached = key('batch', args.id), key('attached', args.attached)
  local revision = find_revision(args.id)
  if not first_living_job(jobs_of_batch(args.id)) then refuse('no_batch', args.id) end
  if is_unadopted(args.id) then refuse('no_revision', args.id) end
  if redis.call('HGET', batch, 'dispatched_by') == args.attached then return end -- its answer was lost
  if redis.call('EXISTS', attached) == 0 then refuse('attachments_lost', args.id) end
  redis.call('HSET', batch, 'dispatched', now, 'dispatched_by', args.attached)
  if not revision then return end -- nothing follows a plain batch, so nobody will ask for its sheets
  local handout = key('night', revision.night, 'handout', revision.number)
  redis.call('RENAME', attached, handout)
  redis.call('PERSIST', handout)
  redis.call('ZADD', key('night', revision.night, 'handouts'), redis.call('INCR', key('sequence')), revision.number)
end

function commands.newest(args)
  local ids, last = {}, args.before
  while true do
    local before = last and '(' .. last or '+inf'
    local listed = redis.call('ZRANGE', NIGHTS, before, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, 1, 'WITHSCORES')
    if #listed == 0 then return {ids, false} end
    local newest = settle_night(listed[1])
    -- Otherwise the night has just gone, or moved down the list.
    if newest and tonumber(newest.place) == tonumber(listed[2]) then
      if #ids == args.limit then return {ids, last} end
      table.insert(ids, newest.id)
      last = newest.place
    end
  end
end

-- Only earlier releases add to `batches`, so each of their batches is looked at once, as it is moved on.
function commands.unadopted()
  local flat = redis.call('ZRANGE', key('batches'), 0, BATCHES_AT_ONCE - 1, 'WITHSCORES')
  for id, due in pairs(as_table(flat)) do
    redis.call('ZREM', key('batches'), id)
    redis.call('ZADD', key('batches', 2), due, id)
    if is_unadopted(id) then redis.call('ZADD', UNADOPTED, select(2, arrival_of(id)), id) end
  end
  if redis.call('EXISTS', key('batches')) == 1 then return {0, {}} end
  local ids = {}
  for _, id in ipairs(redis.call('ZRANGE', UNADOPTED, 0, -1)) do
    if is_unadopted(id) then table.insert(ids, id) else redis.call('ZREM', UNADOPTED, id) end
  end
  return {1, ids}
end

-- Gives the night and the number of an adopted batch's parent, if its night lives.
local function night_of_parent(id, place_of_child)
  local parent = find_revision(id)
  -- A batch that is younger than the child has only taken over the parent's key.
  if parent and tonumber(parent.place) < place_of_child then return parent.night, parent.number end
  if is_unadopted(id) and select(2, arrival_of(id)) < place_of_child then refuse('no_revision', id) end
  local night = redis.call('HGET', ADOPTED, id)
  if night and settle_night(night) then return night, redis.call('HGET', key('night', night, 'adopted'), id) end
end

-- So that a child that is adopted after this batch has gone still finds the night.
local function remember_adopted(id, night, number)
  redis.call('HSET', ADOPTED, id, night)
  redis.call('HSET', key('night', night, 'adopted'), id, number)
end

function commands.adopt(args)
  if not is_unadopted(args.id) then return end
  local created, place = arrival_of(args.id)
  local night, parent_number
  if args.parent then night, parent_number = night_of_parent(args.parent, place) end
  if not night then
    -- A deleted parent counts as the first revision, since the child's sheets are compared with it.
    night, parent_number = args.new_night, args.parent and 1 or 0
    redis.call('HSET', key('night', night), 'last', parent_number)
    if args.parent then remember_adopted(args.parent, night, parent_number) end
  end
  local fields = {parts = {}, passed_over = numbers_after(night, parent_number), place = place, created = created}
  remember_adopted(args.id, night, add_revision(args.id, night, fields))
  redis.call('ZREM', UNADOPTED, args.id)
  redis.call('ZADD', key('batches', 2), now, args.id) -- where no earlier release's sweep takes it off
end
