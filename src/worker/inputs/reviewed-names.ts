// The functions, classes and getters of Node 20, 22 and 24 that have been looked at. builtin-classes.ts says what became
// of those that read the outside world. Add a name only after you have done the same for it.
export const REVIEWED_NAMES: Record<string, string> = {
  _http_agent: 'Agent hasPendingRead',
  _http_client: 'ClientRequest',
  _http_common: `
    HTTPParser _checkInvalidHeaderChar _checkIsHttpToken calculateLenientFlags freeParser isLenient prepareError`,
  _http_incoming: 'IncomingMessage asciiEqualIgnoreCase getRawHeader readStart readStop',
  _http_outgoing: `
    OutgoingMessage isValidHeaderName isValidHeaderValue parseUniqueHeadersOption validateHeaderName
    validateHeaderValue`,
  _http_server: `
    Server ServerResponse _connectionListener httpServerPreClose setupConnectionsTracking storeHTTPOptions`,
  stream: `
    Duplex PassThrough Readable ReadableState Stream Transform Writable WritableState _fromList _isArrayBufferView
    _isUint8Array _uint8ArrayToBuffer addAbortSignal compose destroy duplexPair finished from fromWeb
    getDefaultHighWaterMark isDestroyed isDisturbed isErrored isReadable isWritable pipeline promises
    setDefaultHighWaterMark toWeb wrap`,
  _stream_wrap: 'StreamWrap',
  _tls_common: 'SecureContext createSecureContext translatePeerCertificate',
  _tls_wrap: 'Server TLSSocket connect createServer',
  assert: `
    Assert AssertionError CallTracker deepEqual deepStrictEqual doesNotMatch doesNotReject doesNotThrow equal fail
    ifError match notDeepEqual notDeepStrictEqual notEqual notStrictEqual ok partialDeepStrictEqual rejects strict
    strictEqual throws`,
  async_hooks: `
    AsyncLocalStorage AsyncResource createHook executionAsyncId executionAsyncResource triggerAsyncId`,
  buffer: 'Blob Buffer File INSPECT_MAX_BYTES SlowBuffer atob btoa isAscii isUtf8 resolveObjectURL transcode',
  child_process: 'ChildProcess _forkChild exec execFile execFileSync execSync fork spawn spawnSync',
  cluster: 'Worker disconnect fork setupMaster setupPrimary',
  console: `
    Console _stderr _stderrErrorHandler _stdout _stdoutErrorHandler assert clear context count countReset createTask
    debug dir dirxml error group groupCollapsed groupEnd info log profile profileEnd table time timeEnd timeLog
    timeStamp trace warn`,
  constants: '',
  crypto: `
    Certificate Cipher Cipheriv Decipher Decipheriv DiffieHellman DiffieHellmanGroup ECDH Hash Hmac KeyObject Sign
    Verify X509Certificate argon2 argon2Sync checkPrime checkPrimeSync createCipher createCipheriv createDecipher
    createDecipheriv createDiffieHellman createDiffieHellmanGroup createECDH createHash createHmac createMac
    createPrivateKey createPublicKey createSecretKey createSign createVerify decapsulate diffieHellman encapsulate
    fips generateKey generateKeyPair generateKeyPairSync generateKeySync generatePrime generatePrimeSync
    getCipherInfo getCiphers getCurves getDiffieHellman getFips getHashes getMacs getRandomValues hash hkdf hkdfSync
    parsePKCS12 pbkdf2 pbkdf2Sync privateDecrypt privateEncrypt prng pseudoRandomBytes publicDecrypt publicEncrypt
    randomBytes randomFill randomFillSync randomInt randomUUID randomUUIDv7 rng scrypt scryptSync secureHeapUsed
    setEngine setFips sign subtle timingSafeEqual verify webcrypto`,
  dgram: 'Socket _createSocketHandle createSocket',
  diagnostics_channel: 'Channel channel hasSubscribers subscribe tracingChannel unsubscribe',
  dns: `
    Resolver getDefaultResultOrder getServers lookup lookupService promises resolve resolve4 resolve6 resolveAny
    resolveCaa resolveCname resolveMx resolveNaptr resolveNs resolvePtr resolveSoa resolveSrv resolveTlsa resolveTxt
    reverse setDefaultResultOrder setServers`,
  domain: 'Domain create createDomain',
  events: `
    EventEmitter EventEmitterAsyncResource addAbortListener captureRejections defaultMaxListeners getEventListeners
    getMaxListeners init listenerCount on once setMaxListeners`,
  fs: `
    Dir Dirent F_OK FileReadStream FileWriteStream R_OK ReadStream Stats Utf8Stream W_OK WriteStream X_OK
    _toUnixTimestamp access accessSync appendFile appendFileSync chmod chmodSync chown chownSync close closeSync
    copyFile copyFileSync cp cpSync createReadStream createWriteStream exists existsSync fchmod fchmodSync fchown
    fchownSync fdatasync fdatasyncSync fstat fstatSync fsync fsyncSync ftruncate ftruncateSync futimes futimesSync
    glob globSync lchmod lchown lchownSync link linkSync lstat lstatSync lutimes lutimesSync mkdir mkdirSync mkdtemp
    mkdtempDisposable mkdtempDisposableSync mkdtempSync open openAsBlob openSync opendir opendirSync promises read
    readFile readFileSync readSync readdir readdirSync readlink readlinkSync readv readvSync realpath realpathSync
    rename renameSync rm rmSync rmdir rmdirSync stat statSync statfs statfsSync symlink symlinkSync truncate
    truncateSync unlink unlinkSync unwatchFile utimes utimesSync watch watchFile write writeFile writeFileSync
    writeSync writev writevSync`,
  globalThis: `
    AbortController AbortSignal AggregateError Array ArrayBuffer AsyncDisposableStack Atomics BigInt BigInt64Array
    BigUint64Array Blob Boolean BroadcastChannel Buffer ByteLengthQueuingStrategy CloseEvent CompressionStream
    CountQueuingStrategy Crypto CryptoKey CustomEvent DOMException DataView Date DecompressionStream DisposableStack
    Error EvalError Event EventTarget File FinalizationRegistry Float16Array Float32Array Float64Array FormData
    Function Headers Infinity Int16Array Int32Array Int8Array Intl Iterator JSON Map Math MessageChannel
    MessageEvent MessagePort NaN Navigator Number Object Performance PerformanceEntry PerformanceMark
    PerformanceMeasure PerformanceObserver PerformanceObserverEntryList PerformanceResourceTiming Promise Proxy
    RangeError ReadableByteStreamController ReadableStream ReadableStreamBYOBReader ReadableStreamBYOBRequest
    ReadableStreamDefaultController ReadableStreamDefaultReader ReferenceError Reflect RegExp Request Response Set
    SharedArrayBuffer Storage String SubtleCrypto SuppressedError Symbol SyntaxError TextDecoder TextDecoderStream
    TextEncoder TextEncoderStream TransformStream TransformStreamDefaultController TypeError URIError URL URLPattern
    URLSearchParams Uint16Array Uint32Array Uint8Array Uint8ClampedArray WeakMap WeakRef WeakSet WebAssembly
    WebSocket WritableStream WritableStreamDefaultController WritableStreamDefaultWriter atob btoa clearImmediate
    clearInterval clearTimeout console crypto decodeURI decodeURIComponent encodeURI encodeURIComponent escape eval
    fetch gc global globalThis isFinite isNaN localStorage navigator parseFloat parseInt performance process
    queueMicrotask sessionStorage setImmediate setInterval setTimeout structuredClone undefined unescape`,
  http: `
    Agent ClientRequest CloseEvent IncomingMessage MessageEvent OutgoingMessage Server ServerResponse WebSocket
    _connectionListener createServer get globalAgent isValidHeaderName isValidHeaderValue maxHeaderSize request
    setGlobalProxyFromEnv setMaxIdleHTTPParsers validateHeaderName validateHeaderValue`,
  http2: `
    Http2ServerRequest Http2ServerResponse connect createSecureServer createServer getDefaultSettings
    getPackedSettings getUnpackedSettings performServerHandshake`,
  https: 'Agent Server createServer get request',
  inspector: 'Session close open url waitForDebugger',
  module: `
    Module SourceMap _debug _findPath _initPaths _load _nodeModulePaths _preloadModules _readPackage
    _resolveFilename _resolveLookupPaths _stat createRequire enableCompileCache findPackageJSON findSourceMap
    flushCompileCache getCompileCacheDir getSourceMapsSupport isBuiltin register registerHooks runMain
    setSourceMapsSupport stripTypeScriptTypes syncBuiltinESMExports wrap wrapper`,
  net: `
    BlockList BoundSocket Server Socket SocketAddress Stream _TransferredBoundSocket _createServerHandle
    _normalizeArgs _setSimultaneousAccepts connect createConnection createServer getDefaultAutoSelectFamily
    getDefaultAutoSelectFamilyAttemptTimeout isIP isIPv4 isIPv6 setDefaultAutoSelectFamily
    setDefaultAutoSelectFamilyAttemptTimeout`,
  os: `
    arch availableParallelism cpus endianness freemem getPriority homedir hostname loadavg machine networkInterfaces
    platform release setPriority tmpdir totalmem type uptime userInfo version`,
  path: `
    _makeLong basename dirname extname format isAbsolute join matchesGlob normalize parse relative resolve
    toNamespacedPath`,
  perf_hooks: `
    Performance PerformanceEntry PerformanceMark PerformanceMeasure PerformanceObserver PerformanceObserverEntryList
    PerformanceResourceTiming createHistogram createSlidingWindowHistogram eventLoopUtilization importHistogram
    monitorEventLoopDelay timerify`,
  process: `
    _debugEnd _debugProcess _exiting _fatalException _getActiveHandles _getActiveRequests _kill _linkedBinding
    _rawDebug _startProfilerIdleNotifier _stopProfilerIdleNotifier _tickCallback abort allowedNodeEnvironmentFlags
    assert availableMemory binding chdir constrainedMemory cpuUsage cwd dlopen domain emitWarning execve exit
    exitCode finalization getActiveResourcesInfo getBuiltinModule getegid geteuid getgid getgroups getuid
    hasUncaughtExceptionCaptureCallback hrtime initgroups kill loadEnvFile memoryUsage nextTick openStdin reallyExit
    ref report resourceUsage setSourceMapsEnabled setUncaughtExceptionCaptureCallback setegid seteuid setgid
    setgroups setuid sourceMapsEnabled stderr stdin stdout threadCpuUsage umask unref uptime`,
  punycode: 'decode encode toASCII toUnicode',
  querystring: 'decode encode escape parse stringify unescape unescapeBuffer',
  readline: 'Interface clearLine clearScreenDown createInterface cursorTo emitKeypressEvents moveCursor',
  'readline/promises': 'Interface Readline createInterface',
  repl: 'REPLServer Recoverable _builtinLibs builtinModules isValidSyntax start writer',
  sea: 'getAsset getAssetAsBlob getAssetKeys getRawAsset isSea',
  sqlite: 'DatabaseSync Session StatementSync backup',
  'stream/consumers': 'arrayBuffer blob buffer bytes json text',
  'stream/promises': 'finished pipeline',
  'stream/web': `
    ByteLengthQueuingStrategy CompressionStream CountQueuingStrategy DecompressionStream
    ReadableByteStreamController ReadableStream ReadableStreamBYOBReader ReadableStreamBYOBRequest
    ReadableStreamDefaultController ReadableStreamDefaultReader ReadableStreamTee TextDecoderStream
    TextEncoderStream TransformStream TransformStreamDefaultController WritableStream
    WritableStreamDefaultController WritableStreamDefaultWriter`,
  string_decoder: 'StringDecoder',
  util: `
    MIMEParams MIMEType TextDecoder TextEncoder _errnoException _exceptionWithHostPort _extend aborted callbackify
    convertProcessSignalToExitCode debounce debug debuglog deprecate diff format formatWithOptions getCallSite
    getCallSites getSystemErrorMap getSystemErrorMessage getSystemErrorName inherits inspect isArray isBoolean
    isBuffer isDate isDeepStrictEqual isError isFunction isNull isNullOrUndefined isNumber isObject
    isPartialDeepStrictEqual isPrimitive isRegExp isString isSymbol isUndefined log markPromiseAsHandled parseArgs
    parseEnv promisify setTraceSigInt stripVTControlCharacters styleText throttle toUSVString
    transferableAbortController transferableAbortSignal`,
  test: `
    after afterEach assert before beforeEach describe expectFailure getTestContext it mock only run skip snapshot
    suite test todo`,
  'test/reporters': 'dot junit lcov spec tap',
  timers: `
    _unrefActive active clearImmediate clearInterval clearTimeout enroll promises setImmediate setInterval
    setTimeout unenroll`,
  'timers/promises': 'setImmediate setInterval setTimeout',
  tls: `
    Server TLSSocket checkServerIdentity connect convertALPNProtocols createSecurePair createServer
    getCACertificates getCertificateCompressionAlgorithms getCiphers rootCertificates setDefaultCACertificates
    SecureContext createSecureContext`,
  trace_events: 'createTracing getEnabledCategories',
  tty: 'ReadStream WriteStream isatty',
  url: `
    URL URLPattern URLSearchParams Url domainToASCII domainToUnicode fileURLToPath fileURLToPathBuffer format parse
    pathToFileURL resolve resolveObject urlToHttpOptions`,
  'util/types': `
    isAnyArrayBuffer isArgumentsObject isArrayBuffer isArrayBufferView isAsyncFunction isBigInt64Array
    isBigIntObject isBigUint64Array isBooleanObject isBoxedPrimitive isCryptoKey isDataView isDate isExternal
    isFloat16Array isFloat32Array isFloat64Array isGeneratorFunction isGeneratorObject isInt16Array isInt32Array
    isInt8Array isKeyObject isMap isMapIterator isModuleNamespaceObject isNativeError isNumberObject isPromise
    isProxy isRegExp isSet isSetIterator isSharedArrayBuffer isStringObject isSymbolObject isTypedArray
    isUint16Array isUint32Array isUint8Array isUint8ClampedArray isWeakMap isWeakSet`,
  v8: `
    DefaultDeserializer DefaultSerializer Deserializer GCProfiler Serializer cachedDataVersionTag deserialize
    getCppHeapStatistics getHeapCodeStatistics getHeapSnapshot getHeapSpaceStatistics getHeapStatistics
    isStringOneByteRepresentation queryObjects serialize setFlagsFromString setHeapSnapshotNearHeapLimit
    startCpuProfile stopCoverage takeCoverage writeHeapSnapshot`,
  vm: `
    Module Script SourceTextModule SyntheticModule compileFunction createContext createScript isContext
    measureMemory runInContext runInNewContext runInThisContext`,
  wasi: 'WASI',
  worker_threads: `
    BroadcastChannel MessageChannel MessagePort Worker getEnvironmentData isMarkedAsUntransferable markAsUncloneable
    markAsUntransferable moveMessagePortToContext postMessageToThread receiveMessageOnPort setEnvironmentData`,
  zlib: `
    BrotliCompress BrotliDecompress Deflate DeflateRaw Gunzip Gzip Inflate InflateRaw Unzip ZstdCompress
    ZstdDecompress brotliCompress brotliCompressSync brotliDecompress brotliDecompressSync crc32
    createBrotliCompress createBrotliDecompress createDeflate createDeflateRaw createGunzip createGzip createInflate
    createInflateRaw createUnzip createZstdCompress createZstdDecompress deflate deflateRaw deflateRawSync
    deflateSync gunzip gunzipSync gzip gzipSync inflate inflateRaw inflateRawSync inflateSync unzip unzipSync
    zstdCompress zstdCompressSync zstdDecompress zstdDecompressSync`,
};
