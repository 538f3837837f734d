using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>The one world that every cloud is in, from first use until the domain or the game ends.</summary>
    internal static class MoteRuntime
    {
        /// <summary>Every cloud and piece, open or not. A destroyed one stays until the next tick.</summary>
        public static readonly List<MoteCloud> Clouds = new List<MoteCloud>();

        static readonly Dictionary<ulong, MoteCloud> byHandle = new Dictionary<ulong, MoteCloud>();
        static readonly HashSet<string> reported = new HashSet<string>();
        static World world;
        static int tickedFrame = -1;
        static bool hasUndonePieces, ticksBeforeRender;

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
                    MoteDrawing.Start();
                    // The editor raises this on leaving play mode, and goes on drawing clouds.
                    if (!Application.isEditor)
                        Application.quitting += Stop;
                }
                return world;
            }
        }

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

        public static MoteCloud Find(MoteCloudHandle handle)
        {
            MoteCloud cloud;
            return byHandle.TryGetValue(handle.id, out cloud) ? cloud : null;
        }

        public static void Remember(MoteCloudHandle handle, MoteCloud cloud) => byHandle[handle.id] = cloud;

        public static void Forget(MoteCloudHandle handle) => byHandle.Remove(handle.id);

        public static void TickOncePerFrame()
        {
            if (tickedFrame != Time.frameCount)
                Tick();
        }

        /// <summary>Polls all background work.</summary>
        public static void Tick()
        {
            tickedFrame = Time.frameCount;
            // An object that was never active gets no OnDestroy.
            for (int i = Clouds.Count - 1; i >= 0; i--)
            {
                if (Clouds[i] == null)
                {
                    Clouds[i].Release();
                    Clouds.RemoveAt(i);
                }
            }
            for (int i = 0; i < Clouds.Count; i++)
            {
                MoteCloud cloud = Clouds[i];
                cloud.Poll();
                cloud.AnnounceOpening();
            }
            if (!IsRunning)
                return;
            MoteCloudHandle damaged;
            for (MoteException error; (error = world.PollFailure(out damaged)) != null;)
                Find(damaged)?.Fail(error);
            MoteDrawing.Tick();
        }

        /// <summary>Tells the library where every cloud now is, and how it looks.</summary>
        public static void SyncAll()
        {
            for (int i = 0; i < Clouds.Count; i++)
                Clouds[i].Sync();
        }

        /// <summary>Hides pieces that are undone, shows those redone, and destroys those that can no longer be.</summary>
        public static void FollowHistory(bool hasStepped)
        {
            if (!hasStepped && !hasUndonePieces)
                return;
            hasUndonePieces = false;
            for (int i = 0; i < Clouds.Count; i++)
                hasUndonePieces |= !Clouds[i].FollowPresence();
        }

        /// <summary>Frees everything. A cloud that is still there opens again at the next tick.</summary>
        public static void Stop()
        {
            foreach (MoteCloud cloud in Clouds)
                cloud.Release();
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
