-- The files of this folder are joined into one script, so that each command is one atomic step.
-- ARGV: the command's name; the settings and the command's arguments, as msgpack; 1 if this is a repeat.
-- Times are seconds on the server's clock, so the workers' clocks need not agree.
--
-- Keys, each after "<prefix>:":
--   format             the version of this layout
--   job:<id>           hash, the job's record
--   job:<id>:instance  its instance
--   job:<id>:plan      its best plan
--   job:<id>:work      hash, each finished task's output, each tour task's input, and the searches' round
--   job:<id>:leases    hash, who runs which task, and until when
--   job:<id>:attempts  hash, how often each task was lost
--   job:<id>:ended     stream, a short-lived signal to those who wait
--   matrix:<digest>    hash, a matrix's number of places and its blocks
--   matrix:<digest>:holders  sorted set, until when each job or upload needs it
--   key:<digest>       the id of the job with that idempotency key
--   jobs, jobs:FORMAT  sorted sets, the jobs of each format by their number
--   sequence           the last number
--   state:<state>      sorted set: queued jobs by arrival, running by start, finished by expiry
--   batch:<id>         hash, a batch's jobs, what its key stands for, its attachments, and when it was
--                      stopped or dispatched; a revision's attachments are its record and its first answer
--   attached:<name>    hash, attachments on their way to a batch, or sheets to a night
--   batches:2          sorted set, when to see whether a batch can go
--   batches            the same, for the batches of earlier releases, until they are searched for nights
--   revision:<id>      hash, the night, number, jobs and parts of a batch that is a revision
--   part:<digest>      what revisions share
--   part:<digest>:holders  sorted set, until when each revision or upload needs it
--   nights             sorted set, the nights by the place of their newest revision in `sequence`
--   night:<id>         hash, the last number that it gave a revision
--   night:<id>:revisions   sorted set, its revisions by their number
--   night:<id>:handouts    sorted set, the numbers of its dispatched revisions, in the order of dispatch
--   night:<id>:handout:<number>  hash, the sheets that were handed out
--   night:<id>:adopted     hash, the number of each batch of an earlier release, also of deleted ones
--   nights:adopted     hash, the night of each of those
--   nights:unadopted   sorted set, the nights of earlier releases that have no number yet
--   queue:<name>       list of Celery messages
--   workers            hash, each worker's description
--   workers:<stage>    sorted set, until when each worker counts as alive
--   metrics            hash of counters
--   swept              when the last sweep was
--   replicas           hash, how many the master had lately
--   confirmations      a counter, written only for replicas to acknowledge

local settings = cmsgpack.unpack(ARGV[2])
local is_repeat = ARGV[4] == '1'
local commands = {}
local unconfirmed = {} -- the id and the end of each finished job that the answer is the first to show

local clock = redis.call('TIME')
local now = (clock[1] * 1000 + math.floor(clock[2] / 1000)) / 1000

local UNFINISHED = {queued = true, running = true}
local FINISHED = {'done', 'failed', 'cancelled'}
local PARTS = {'instance', 'plan', 'work', 'leases', 'attempts', 'ended'}
local SIGNAL_SECONDS = 10

local function key(...)
  return table.concat({settings.prefix, ...}, ':')
end

local function refuse(reason, detail)
  error('REFUSED ' .. reason .. ' ' .. (detail or '-') .. ' ', 0)
end

local function as_table(flat)
  local fields = {}
  for index = 1, #flat, 2 do fields[flat[index]] = flat[index + 1] end
  return fields
end

local function is_newer(format)
  return format and (tonumber(format) or math.huge) > NEWEST_JOB_FORMAT
end

-- Each format has a list of its own, since the first release refuses a list with a job that it cannot read.
local function job_list(format)
  return tonumber(format) == 1 and key('jobs') or key('jobs', format)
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

-- Any other `fields` are written along with it.
local function set_state(job, state, score, fields)
  if job.state then redis.call('ZREM', key('state', job.state), job.id) end
  redis.call('ZADD', key('state', state), score, job.id)
  fields = fields or {}
  fields.state = state
  update(job, fields)
end

local function keys_of(job)
  local keys = {key('job', job.id)}
  for _, part in ipairs(PARTS) do keys[#keys + 1] = key('job', job.id, part) end
  if job.key then keys[#keys + 1] = key('key', job.key) end
  return keys
end

local FOR_EVER = '+inf'

-- A matrix or a part lasts as long as any of its holders needs it. Without a time, this holder lets go.
local function hold(kind, digest, holder, until_when)
  local held, holders = key(kind, digest), key(kind, digest, 'holders')
  if until_when then redis.call('ZADD', holders, until_when, holder) else redis.call('ZREM', holders, holder) end
  redis.call('ZREMRANGEBYSCORE', holders, '-inf', now)
  local last = redis.call('ZRANGE', holders, -1, -1, 'WITHSCORES')[2]
  for _, name in ipairs({held, holders}) do
    if not last then
      redis.call('UNLINK', name)
    elseif last == 'inf' then
      redis.call('PERSIST', name)
    else
      redis.call('PEXPIRE', name, math.ceil((last - now) * 1000))
    end
  end
end

local function hold_matrices_of(job, until_when)
  for digest in (job.matrices or ''):gmatch('%x+') do hold('matrix', digest, job.id, until_when) end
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
  hold_matrices_of(job, now + settings.retention)
  redis.call('XADD', key('job', job.id, 'ended'), '*', 'state', state)
  redis.call('EXPIRE', key('job', job.id, 'ended'), SIGNAL_SECONDS)
end

-- Redis expires a job's own keys; its entries in the sorted sets are removed here.
local function forget_expired_jobs()
  for _, state in ipairs(FINISHED) do
    local ids = redis.call('ZRANGE', key('state', state), '-inf', now, 'BYSCORE', 'LIMIT', 0, 1000)
    if #ids > 0 then
      redis.call('ZREM', key('state', state), unpack(ids))
      for format = 1, NEWEST_JOB_FORMAT do redis.call('ZREM', job_list(format), unpack(ids)) end
    end
  end
  -- The first release, when it is the one to do this, knows only its own list.
  for format = 2, NEWEST_JOB_FORMAT do
    for _, id in ipairs(redis.call('ZRANGE', job_list(format), 0, 19)) do
      if redis.call('EXISTS', key('job', id)) == 0 then redis.call('ZREM', job_list(format), id) end
    end
  end
end

local function jobs_of_batch(id)
  local ids = redis.call('HGET', key('batch', id), 'jobs')
  return ids and cmsgpack.unpack(ids) or {}
end
