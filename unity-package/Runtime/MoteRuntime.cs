using System;
using System.Collections.Generic;
using System.IO;
using System.Threading;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>The one world that every cloud is in, from first use until the domain or the game ends.</summary>
    internal static class MoteRuntime
    {
        /// <summary>Within StreamingAssets.</summary>
        public const string ShippedColliders = "Mote/Colliders";

        /// <summary>Every cloud and piece, open or not. A destroyed one stays until the next tick.</summary>
        public static readonly List<MoteCloud> Clouds = new List<MoteCloud>();

        /// <summary>Unity announces no move. So each query looks at every cloud, unless there are more than this.</summary>
        const int MostChecked = 32;

        static readonly HashSet<string> reported = new HashSet<string>();
        static World world;
        static Thread mainThread;
        static int tickedFrame = -1;
        static double syncedAt = -1;
        static bool ticksBeforeRender;

        /// <summary>Whoever holds something that would outlive the domain frees it now.</summary>
        public static event Action Stopping;

        public static bool IsRunning => world.Handle.id != 0;

        public static World World
        {
            get
            {
                if (!IsRunning)
                {
                    world = World.Create();
                    mainThread = Thread.CurrentThread;
                    // On Android, StreamingAssets is no folder, and so holds no colliders.
                    Life.Start(world, Path.Combine(CacheFolder, "Colliders"), Path.Combine(Application.streamingAssetsPath, ShippedColliders));
                    MoteDrawing.Start();
                    // The editor raises this on leaving play mode, and goes on drawing clouds.
                    if (!Application.isEditor)
                        Application.quitting += Stop;
                }
                return world;
            }
        }

        public static Life Life => new Life { World = World.Handle };

        public static string CacheFolder => Path.Combine(Application.temporaryCachePath, "Mote");

        public static bool IsMainThread => Thread.CurrentThread == mainThread;

        /// <summary>Logs a problem that would otherwise come every frame, or for every cloud.</summary>
        public static void ReportOnce(string message, LogType type = LogType.Error)
        {
            if (reported.Add(message))
                Debug.unityLogger.Log(type, "Mote: " + message);
        }

        public static void Add(MoteCloud cloud)
        {
            Clouds.Add(cloud);
            // A cloud that is kept disabled until it has opened gets no Update.
            if (!ticksBeforeRender)
                Application.onBeforeRender += TickOncePerFrame;
            ticksBeforeRender = true;
        }

        public static MoteCloud Find(MoteCloudHandle handle) => Keys.Find<MoteCloud>(new Cloud { Handle = handle }.Key());

        public static void TickOncePerFrame()
        {
            if (tickedFrame != Time.frameCount)
                Tick();
        }

        /// <summary>Polls all background work.</summary>
        public static void Tick()
        {
            tickedFrame = Time.frameCount;
            Clouds.RemoveAll(cloud => cloud == null);
            Keys.FreeDestroyed();
            for (int i = 0; i < Clouds.Count; i++)
                Clouds[i].Poll();
            if (!IsRunning)
                return;
            if (Application.isPlaying)
                Sight.Viewer = null;
            SyncAll();
            MoteCloud.PollRequests();
            Life.Update();
            if (Application.isPlaying)
                Effects.Advance(world, Time.deltaTime);
            float milliseconds = 1;
            foreach (MoteStaticBody body in MoteStaticBody.Enabled)
                milliseconds = Mathf.Max(milliseconds, body.millisecondsPerFrame);
            Events.Take(milliseconds);
            for (int i = 0; i < Clouds.Count; i++)
                Clouds[i].Announce();
            MoteDrawing.Tick();
        }

        /// <summary>Tells the library where every cloud now is, and how it looks.</summary>
        public static void SyncAll()
        {
            for (int i = 0; i < Clouds.Count; i++)
                Clouds[i].Sync();
            syncedAt = Time.fixedTimeAsDouble;
        }

        /// <summary>As SyncAll, at a cost that does not grow with the clouds, once physics' moves have been seen.</summary>
        public static void SyncForQuery()
        {
            if (IsMainThread && (Clouds.Count <= MostChecked || syncedAt != Time.fixedTimeAsDouble))
                SyncAll();
        }

        /// <summary>Frees everything. A cloud that is still there opens again at the next tick.</summary>
        public static void Stop()
        {
            foreach (MoteCloud cloud in Clouds)
                cloud.Forget();
            Stopping?.Invoke();
            MoteDrawing.Stop();
            Application.quitting -= Stop;
            reported.Clear();
            world = default(World);
            if (Library.Problem == null)
                Api.mote_shutdown();
        }

        public static void Destroy(UnityEngine.Object target)
        {
            if (Application.isPlaying)
                UnityEngine.Object.Destroy(target);
            else
                UnityEngine.Object.DestroyImmediate(target);
        }
    }
}
