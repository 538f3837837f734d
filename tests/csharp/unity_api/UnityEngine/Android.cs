using System;

namespace UnityEngine
{
    public sealed class AndroidJavaException : Exception { }

    public class AndroidJavaObject : IDisposable
    {
        public extern void Call(string methodName, params object[] args);
        public extern ReturnType Call<ReturnType>(string methodName, params object[] args);
        public extern ReturnType CallStatic<ReturnType>(string methodName, params object[] args);
        public extern FieldType GetStatic<FieldType>(string fieldName);
        public extern void Dispose();
    }

    public class AndroidJavaClass : AndroidJavaObject
    {
        public extern AndroidJavaClass(string className);
    }
}
