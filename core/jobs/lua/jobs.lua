-- What producers ask and do.

local attended = {}

local function status_of(id)
  local job, flat = find_job(id)
  if not job then return nil end
  if UNFINISHED[job.state] and not attended[job.stage] then
    attended[job.stage] = redis.call('ZCOUNT', key('workers', job.stage), now, '+inf')
  end
  if job.finished ~= job.confirmed and job.finished then table.insert(unconfirmed, {id, job.finished}) end
  return {id, UNFINISHED[job.state] and attended[job.stage] == 0 and 1 or 0, flat}
end

local function statuses_of(ids)
  local statuses = {}
  for _, id in ipairs(ids) do statuses[#statuses + 1] = status_of(id) end
  return statuses
end

local function job_with_key(digest)
  local id = digest and redis.call('GET', key('key', digest))
  return id and find_job(id)
end

local function create(entry)
  local job, fields = {id = entry.id}, {
    format = entry.format, stage = 'allocate', tasks = 1, left = 1, spent = 0, stage_began = 0, recoveries = 0,
    submitted = now,
  }
  for name, value in pairs(entry.record) do fields[name] = value end
  set_state(job, 'queued', now, fields)
  local instance, digests = key('job', job.id, 'instance'), {}
  if entry.instance then redis.call('SET', instance, entry.instance) else redis.call('PERSIST', instance) end
  for position, matrix in ipairs(entry.matrices) do digests[position] = matrix.digest end
  if #digests > 0 then update(job, {matrices = table.concat(digests, ' ')}) end
  hold_matrices_of(job, FOR_EVER)
  redis.call('ZADD', job_list(job.format), redis.call('INCR', key('sequence')), job.id)
  if job.key then redis.call('SET', key('key', job.key), job.id) end
  send(job, 0)
end

-- A script cannot undo what it wrote, so every refusal comes before the first write.
function commands.submit(args)
  local batch = args.batch
  local earlier = batch and statuses_of(jobs_of_batch(batch.id)) or {}
  if #earlier > 0 then
    if redis.call('HGET', key('batch', batch.id), 'fingerprint') ~= (batch.fingerprint or '') then
      refuse('batch_key_taken', batch.id)
    end
    return earlier
  end
  local attached = batch and batch.attached and key('attached', batch.attached)
  if attached and redis.call('EXISTS', attached) == 0 then refuse('attachments_lost', batch.id) end
  local ids, fresh, fresh_by_key = {}, {}, {}
  for position, entry in ipairs(args.entries) do
    local digest = entry.record.key
    -- The id is known if this is a repeat, after the answer was lost.
    local known = find_job(entry.id) or job_with_key(digest) or digest and fresh_by_key[digest]
    if known and known.fingerprint ~= entry.record.fingerprint then refuse('key_taken', known.id) end
    if not known then
      if not entry.format then refuse('no_job', entry.id) end
      if not is_uploaded(entry) then refuse('upload_lost', entry.id) end
      known = {id = entry.id, fingerprint = entry.record.fingerprint}
      table.insert(fresh, entry)
      if digest then fresh_by_key[digest] = known end
    end
    ids[position] = known.id
  end
  if #fresh > 0 then
    if redis.call('ZCARD', key('state', 'queued')) + #fresh > args.max_queued then
      refuse('queue_full', args.max_queued)
    end
    redis.call('SET', key('format'), STORE_FORMAT)
  end
  for _, entry in ipairs(fresh) do create(entry) end
  if batch then
    local fingerprint = batch.fingerprint or ''
    -- A key's earlier batch, whose jobs have expired, may not have been swept yet.
    redis.call('UNLINK', key('batch', batch.id))
    if attached then
      redis.call('RENAME', attached, key('batch', batch.id))
      redis.call('PERSIST', key('batch', batch.id))
    end
    redis.call('HSET', key('batch', batch.id), 'jobs', cmsgpack.pack(ids), 'fingerprint', fingerprint)
    redis.call('ZADD', key('batches', 2), now + settings.retention, batch.id)
  end
  return statuses_of(ids)
end

function commands.find(args)
  local job = job_with_key(args.key)
  return job and status_of(job.id)
end

function commands.unfinished(args)
  local ids = {}
  for _, id in ipairs(args.jobs) do
    if UNFINISHED[redis.call('HGET', key('job', id), 'state')] then table.insert(ids, id) end
  end
  return ids
end

function commands.status(args)
  return status_of(get_job(args.job).id)
end

function commands.batch(args)
  local statuses = statuses_of(jobs_of_batch(args.batch))
  return #statuses > 0 and statuses or refuse('no_batch', args.batch)
end

function commands.page(args)
  forget_expired_jobs()
  local before = args.before and '(' .. args.before or '+inf'
  local listed, ids = {}, {}
  for format = 1, NEWEST_JOB_FORMAT do
    local flat = redis.call(
      'ZRANGE', job_list(format), before, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, args.limit + 1, 'WITHSCORES')
    for index = 1, #flat, 2 do table.insert(listed, {id = flat[index], number = flat[index + 1]}) end
  end
  table.sort(listed, function(one, other) return tonumber(one.number) > tonumber(other.number) end)
  for position = 1, math.min(#listed, args.limit) do ids[position] = listed[position].id end
  return {statuses_of(ids), #listed > args.limit and listed[args.limit].number}
end

function commands.plan(args)
  local job = get_job(args.job)
  -- The caller may have been told by a new master that the job is done, and take this plan for the final one.
  PROMISES.plan = args.for_producer and UNFINISHED[job.state]
  return {status_of(job.id), redis.call('GET', key('job', job.id, 'plan'))}
end

-- So that the queue's length, which workers are scaled on, counts only jobs that are still wanted.
local function withdraw(job)
  if job.state == 'queued' then redis.call('LREM', key('queue', 'allocate'), 1, first_message(job)) end
end

function commands.cancel(args)
  local job = get_job(args.job)
  if UNFINISHED[job.state] then
    withdraw(job)
    end_job(job, 'cancelled')
  end
  return status_of(job.id)
end

function commands.retry(args)
  local job = get_job(args.job)
  if job.state == 'done' and not is_repeat then refuse('done', job.id) end
  if not UNFINISHED[job.state] and job.state ~= 'done' then
    redis.call('DEL', key('job', job.id, 'ended'))
    for _, name in ipairs(keys_of(job)) do redis.call('PERSIST', name) end
    hold_matrices_of(job, FOR_EVER)
    update(job, {finished = false, error = false, bad_input = false, ticked = false})
    set_state(job, job.stage == 'allocate' and 'queued' or 'running', now)
    resend_all_undone(job)
  end
  return status_of(job.id)
end

-- A search that runs learns of it at its next renewal.
function commands.set_time_limit(args)
  local job = get_job(args.job)
  if UNFINISHED[job.state] then update(job, {options = args.options, time_limit = args.time_limit}) end
  return status_of(job.id)
end

function commands.delete(args)
  if is_repeat and not find_job(args.job) then return end
  local job = get_job(args.job)
  withdraw(job)
  hold_matrices_of(job, nil)
  redis.call('UNLINK', unpack(keys_of(job)))
  redis.call('ZREM', key('state', job.state), job.id)
  redis.call('ZREM', job_list(job.format), job.id)
  for id in (job.revisions or ''):gmatch('%x+') do find_revision(id) end -- forgets those that had no other job
end

function commands.overview()
  forget_dead_workers()
  local queues, counts = {}, {}
  for position, stage in ipairs(STAGES) do
    local length = 0
    for _, queue in ipairs(queues_of(stage)) do length = length + redis.call('LLEN', key('queue', queue)) end
    queues[position] = {stage, length, tostring(math.max(0, now - oldest_waiting(stage)))}
  end
  for state in pairs(UNFINISHED) do
    table.insert(counts, {state, redis.call('ZCARD', key('state', state))})
  end
  for _, state in ipairs(FINISHED) do
    table.insert(counts, {state, redis.call('ZCOUNT', key('state', state), now, '+inf')})
  end
  return {redis.call('HVALS', key('workers')), queues, counts, redis.call('HGETALL', key('metrics'))}
end
