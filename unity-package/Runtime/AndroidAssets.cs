using System;
using System.IO;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>On Android, StreamingAssets is no folder: each of its files is a range of one of the app's packages.</summary>
    internal static class AndroidAssets
    {
        /// <summary>What Android's AssetManager calls a path, or null if it is an ordinary file's.</summary>
        public static string NameOf(string path)
        {
            string folder = Application.streamingAssetsPath.TrimEnd('/') + "/";
            if (!folder.StartsWith("jar:", StringComparison.Ordinal) || Path.IsPathRooted(path))
                return null;
            return path.StartsWith(folder, StringComparison.Ordinal) ? path.Substring(folder.Length) : path;
        }

        public static void Open(ulong key, string name)
        {
            if (!name.EndsWith(".mote", StringComparison.OrdinalIgnoreCase))
                throw Refusal(MoteResult.Unsupported, name, "only a .mote can be read from within an Android app. Convert it with `mote import`, or move it out of StreamingAssets so that Unity imports it.");
            try
            {
                using (var player = new AndroidJavaClass("com.unity3d.player.UnityPlayer"))
                using (var activity = player.GetStatic<AndroidJavaObject>("currentActivity"))
                using (var assets = activity.Call<AndroidJavaObject>("getAssets"))
                using (var entry = assets.Call<AndroidJavaObject>("openFd", name))
                    OpenAndClose(key, entry);
            }
            catch (AndroidJavaException error) when (error.Message.Contains("probably compressed"))
            {
                throw Refusal(MoteResult.Unsupported, name, "it is compressed in the app, and so cannot be streamed. Add '.mote' to noCompress in the project's Gradle templates.");
            }
            catch (AndroidJavaException error)
            {
                throw Refusal(MoteResult.NotFound, name, "Android cannot open it (" + error.Message + "). Put it in the APK or in an install-time asset pack, and not in an OBB file.");
            }
        }

        static void OpenAndClose(ulong key, AndroidJavaObject entry)
        {
            try
            {
                // An app from a bundle has several packages, and only the descriptor says which this is in.
                using (var file = entry.Call<AndroidJavaObject>("getParcelFileDescriptor"))
                using (var system = new AndroidJavaClass("android.system.Os"))
                {
                    string package = system.CallStatic<string>("readlink", "/proc/self/fd/" + file.Call<int>("getFd"));
                    MoteRuntime.Life.OpenRange(key, package, entry.Call<long>("getStartOffset"), entry.Call<long>("getLength"));
                }
            }
            finally
            {
                entry.Call("close");
            }
        }

        static MoteException Refusal(MoteResult result, string name, string why) => new MoteException(result, "StreamingAssets/" + name + ": " + why);
    }
}
