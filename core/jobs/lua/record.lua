-- The files of this folder are joined into one script, so that each command is one atomic step.
-- ARGV: the command's name, the settings and the command's arguments, the last two as msgpack.
-- Times are seconds on the server's clock, so the workers' clocks need not agree.
--
-- Keys, each after "<prefix>:":
--   format             the version of this layout
--   job:<id>           hash, the job's record
--   job:<id>:instance  its instance
--   job:<id>:plan      its best plan
--   job:<id>:work      hash, each finished task's output and each tour task's input
--   job:<id>:leases    hash, who runs which task, and until when
--   job:<id>:attempts  hash, how often each task was lost
--   job:<id>:ended     stream, a short-lived signal to those who wait
--   key:<digest>       the id of the job with that idempotency key
--   jobs, sequence     sorted set of all jobs by their number, and the last number
--   state:<state>      sorted set: queued jobs by arrival, running by start, finished by expiry
--   batch:<id>         hash, a batch's jobs and what its key stands for
--   batches            sorted set, when to see whether a batch can go
--   queue:<name>       list of Celery messages
--   workers            hash, each worker's description
--   workers:<stage>    sorted set, until when each worker counts as alive
--   metrics            hash of counters
--   swept              when the last sweep was

local settings = cmsgpack.unpack(ARGV[2])
local commands = {}

local clock = redis.call('TIME')
local now = (clock[1] * 1000 + math.floor(clock[2] / 1000)) / 1000

local UNFINISHED = {queued = true, running = true}
local FINISHED = {'done', 'failed', 'cancelled'}
local PARTS = {'instance', 'plan', 'work', 'leases', 'attempts', 'ended'}
local SIGNAL_SECONDS = 10

local function key(...)
  return settings.prefix .. ':' .. table.concat({...}, ':')
end

local function refuse(reason, detail)
  error({err = 'REFUSED ' .. reason .. ' ' .. (detail or '-') .. ' '})
end

local function as_table(flat)
  local fields = {}
  for index = 1, #flat, 2 do fields[flat[index]] = flat[index + 1] end
  return fields
end

local function is_newer(format)
  return format and (tonumber(format) or math.huge) > FORMAT
end

local function read_record(id)
  local flat = redis.call('HGETALL', key('job', id))
  if #flat == 0 then return nil end
  local job = as_table(flat)
  job.id = id
  return job, flat
end

local function find_job(id)
  local job, flat = read_record(id)
  if job and is_newer(job.format) then refuse('newer', job.format) end
  return job, flat
end

local function get_job(id)
  return find_job(id) or refuse('no_job', id)
end

-- Write fields to the record and to its copy in hand. `false` removes a field.
local function update(job, fields)
  local written, removed = {}, {}
  for name, value in pairs(fields) do
    if value then
      written[#written + 1] = name
      written[#written + 1] = value
    elseif job[name] then
      removed[#removed + 1] = name
    end
    job[name] = value or nil
  end
  if #written > 0 then redis.call('HSET', key('job', job.id), unpack(written)) end
  if #removed > 0 then redis.call('HDEL', key('job', job.id), unpack(removed)) end
end

local function set_state(job, state, score)
  if job.state then redis.call('ZREM', key('state', job.state), job.id) end
  redis.call('ZADD', key('state', state), score, job.id)
  update(job, {state = state})
end

local function keys_of(job)
  local keys = {key('job', job.id)}
  for _, part in ipairs(PARTS) do keys[#keys + 1] = key('job', job.id, part) end
  if job.key then keys[#keys + 1] = key('key', job.key) end
  return keys
end

local function end_job(job, state)
  set_state(job, state, now + settings.retention)
  update(job, {finished = now})
  redis.call('DEL', key('job', job.id, 'leases'), key('job', job.id, 'attempts'))
  -- Failed and cancelled jobs keep their work for `retry`.
  if state == 'done' then redis.call('UNLINK', key('job', job.id, 'work')) end
  for _, name in ipairs(keys_of(job)) do
    redis.call('PEXPIRE', name, math.ceil(settings.retention * 1000))
  end
  redis.call('XADD', key('job', job.id, 'ended'), '*', 'state', state)
  redis.call('EXPIRE', key('job', job.id, 'ended'), SIGNAL_SECONDS)
end

-- Redis expires a job's own keys; its entries in the sorted sets are removed here.
local function forget_expired_jobs()
  for _, state in ipairs(FINISHED) do
    local ids = redis.call('ZRANGE', key('state', state), '-inf', now, 'BYSCORE', 'LIMIT', 0, 1000)
    if #ids > 0 then
      redis.call('ZREM', key('state', state), unpack(ids))
      redis.call('ZREM', key('jobs'), unpack(ids))
    end
  end
end

local function jobs_of_batch(id)
  local ids = redis.call('HGET', key('batch', id), 'jobs')
  return ids and cmsgpack.unpack(ids) or {}
end

local function dispatch()
  local format = redis.call('GET', key('format'))
  if is_newer(format) then refuse('newer', format) end
  return {tostring(now), commands[ARGV[1]](cmsgpack.unpack(ARGV[3])) or false}
end
